// Splits parallel work in the same way for any number of threads, so that sums round identically.
#pragma once

#include <cstddef>
#include <functional>

#include "ambula/core/parallel.h"

namespace ambula {

inline constexpr size_t kRangeCount = 16;

struct IndexRange {
  size_t index = 0;  // This is less than kRangeCount.
  size_t begin = 0;
  size_t end = 0;
};

// Calls `work` in parallel on kRangeCount ranges that cover [0, count). Some may be empty.
inline void for_each_range(size_t count, const std::function<void(IndexRange)>& work) {
  parallel_for(kRangeCount, [&](size_t index) {
    work({index, count * index / kRangeCount, count * (index + 1) / kRangeCount});
  });
}

}  // namespace ambula
