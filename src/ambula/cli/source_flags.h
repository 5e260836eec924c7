#pragma once

#include "ambula/cli/read_flags.h"
#include "ambula/source/open_source.h"

namespace ambula::cli {

// The flags of every subcommand that takes a source.
struct SourceFlags {
  ReadFlags reading;
  PersonOptions person;
  std::string markers;
  std::string byte_order = "big";
  std::string nic_extra = "none";

  // `own`, and then these.
  std::vector<Flag> after(std::vector<Flag> own);
  SourceOptions options(uint64_t seed) const;
};

// --skill, --person and --day.
std::vector<Flag> person_flags(PersonOptions& person);

inline constexpr const char* kSourceHelp =
    "sim, file:PATH, lsl:NAME, rda:HOST:PORT, nic:HOST:PORT, ros:TOPIC or none";

}  // namespace ambula::cli
