// What both fuzz programs share.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <span>
#include <string_view>

namespace ambula {

inline void require(bool condition) {
  if (!condition) std::abort();
}

struct Target {
  std::string_view name;
  void (*run)(std::string_view bytes);
};

// Returns the one that AMBULA_FUZZ_TARGET names.
inline const Target& chosen_target(std::span<const Target> targets) {
  const char* name = std::getenv("AMBULA_FUZZ_TARGET");
  const auto found = std::ranges::find(targets, name == nullptr ? "" : name, &Target::name);
  require(found != targets.end());
  return *found;
}

}  // namespace ambula
