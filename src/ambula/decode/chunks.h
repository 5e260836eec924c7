// Parallel work whose split, and so whose rounding, does not depend on the number of threads.
#pragma once

#include <cstddef>
#include <functional>

#include "ambula/core/parallel.h"

namespace ambula {

inline constexpr size_t kChunkCount = 16;

struct Chunk {
  size_t index = 0;  // Below kChunkCount.
  size_t begin = 0;
  size_t end = 0;
};

// Covers [0, count) with kChunkCount chunks, some of which may be empty.
inline void for_each_chunk(size_t count, const std::function<void(Chunk)>& work) {
  parallel_for(kChunkCount, [&](size_t index) {
    work({index, count * index / kChunkCount, count * (index + 1) / kChunkCount});
  });
}

}  // namespace ambula
