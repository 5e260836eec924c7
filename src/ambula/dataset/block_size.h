#pragma once

#include <cstddef>

namespace ambula {

// A pass over a whole recording reads this many samples at a time. No result depends on it.
inline constexpr size_t kReadBlockSamples = 1024;

}  // namespace ambula
