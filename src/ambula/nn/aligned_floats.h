#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace ambula::nn {

inline constexpr size_t kCacheLineBytes = 64;

// A SIMD load that straddles two cache lines costs twice as much, so arrays begin at a line.
template <typename T>
struct CacheLineAllocator {
  using value_type = T;

  T* allocate(size_t count) {
    return static_cast<T*>(operator new(count * sizeof(T), std::align_val_t{kCacheLineBytes}));
  }
  void deallocate(T* values, size_t /*count*/) {
    operator delete(values, std::align_val_t{kCacheLineBytes});
  }
  bool operator==(const CacheLineAllocator&) const = default;
};

using AlignedFloats = std::vector<float, CacheLineAllocator<float>>;

}  // namespace ambula::nn
