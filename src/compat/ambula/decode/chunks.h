// This is the path that release 0.1 had.
#pragma once

#include "ambula/core/index_ranges.h"

namespace ambula {

inline constexpr size_t kChunkCount = kRangeCount;

// Another header had this name too. The namespace lets both be included.
inline namespace chunks_0_1 {
using Chunk = IndexRange;
}

inline void for_each_chunk(size_t count, const std::function<void(IndexRange)>& work) {
  for_each_range(count, work);
}

}  // namespace ambula
