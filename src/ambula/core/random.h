#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace ambula {

// This generator is xoshiro256++ (Blackman and Vigna 2019). It has its own distributions, because
// the standard library's differ between implementations and a stored seed must mean the same on
// every build. Each thread needs its own generator.
class Random {
 public:
  // Different streams of one seed are independent.
  explicit Random(uint64_t seed, uint64_t stream = 0);

  uint64_t bits();
  double uniform();  // The result is in [0, 1).
  double uniform(double low, double high) { return low + (high - low) * uniform(); }
  size_t below(size_t count) { return static_cast<size_t>(uniform() * count); }
  // Returns a draw from the standard normal distribution.
  double normal();

  template <typename Range>
  void shuffle(Range& range) {
    for (size_t i = range.size(); i > 1; --i) std::swap(range[i - 1], range[below(i)]);
  }

 private:
  std::array<uint64_t, 4> state_{};
  double spare_normal_ = 0;
  bool has_spare_ = false;
};

}  // namespace ambula
