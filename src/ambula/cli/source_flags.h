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

  // Returns a subcommand's `own` flags, followed by the source's flags, which point into this
  // object.
  std::vector<Flag> after(std::vector<Flag> own);
  SourceOptions options(uint64_t seed) const;
};

// Returns the flags of the simulated person, which point into `person`.
std::vector<Flag> person_flags(PersonOptions& person);

// Returns the help of --source, which lists every registered form of address.
std::string source_help();

}  // namespace ambula::cli
