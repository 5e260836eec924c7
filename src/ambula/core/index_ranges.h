// Parallel work whose split, and so whose rounding, does not depend on the number of threads.
#pragma once

#include <cstddef>
#include <functional>

#include "ambula/core/parallel.h"

namespace ambula {

inline constexpr size_t kRangeCount = 16;

struct IndexRange {
  size_t index = 0;  // Below kRangeCount.
  size_t begin = 0;
  size_t end = 0;
};

// Covers [0, count) with kRangeCount ranges, some of which may be empty.
inline void for_each_range(size_t count, const std::function<void(IndexRange)>& work) {
  parallel_for(kRangeCount, [&](size_t index) {
    work({index, count * index / kRangeCount, count * (index + 1) / kRangeCount});
  });
}

}  // namespace ambula
