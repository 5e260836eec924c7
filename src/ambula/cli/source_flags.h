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
  std::map<std::string, std::string> others;  // The registry's other options, by name.

  // `own`, and then these.
  std::vector<Flag> after(std::vector<Flag> own);
  SourceOptions options(uint64_t seed) const;
};

// --skill, --person and --day.
std::vector<Flag> person_flags(PersonOptions& person);

// The forms of an address, from the registry.
std::string source_help();

}  // namespace ambula::cli
