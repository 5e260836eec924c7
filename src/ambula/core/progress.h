#pragma once

#include <functional>
#include <string_view>

namespace ambula {

// Long-running work calls this with the name of its current stage, and the fraction of that stage
// that is done, from 0 to 1. It may be called from any thread.
using Progress = std::function<void(std::string_view stage, double fraction)>;

inline void ignore_progress(std::string_view /*stage*/, double /*fraction*/) {}

}  // namespace ambula
