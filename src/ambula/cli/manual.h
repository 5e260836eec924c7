// The man page and the shell's completion, made from the flags so that they cannot go stale.
#pragma once

#include <span>
#include <string>

#include "ambula/cli/subcommand.h"

namespace ambula::cli {

struct Manual {
  std::string description;
  std::span<const Flag> own_flags;  // The flags that are given in place of a subcommand.
  std::span<const Subcommand> subcommands;
  std::span<const Flag> common_flags;
};

std::string man_page(const Manual& manual);
std::string bash_completion(const Manual& manual);

}  // namespace ambula::cli
