#include "ambula/core/random.h"

#include <bit>
#include <cmath>

namespace ambula {
namespace {

// This is SplitMix64, which the authors of xoshiro recommend for expanding a seed.
uint64_t split_mix(uint64_t& state) {
  uint64_t z = state += 0x9E3779B97F4A7C15;
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
  return z ^ (z >> 31);
}

}  // namespace

Random::Random(uint64_t seed, uint64_t stream) {
  uint64_t mixed = split_mix(seed) + stream;
  mixed = split_mix(mixed);
  for (uint64_t& word : state_) word = split_mix(mixed);
}

uint64_t Random::bits() {
  auto& [a, b, c, d] = state_;
  const uint64_t result = std::rotl(a + d, 23) + a;
  const uint64_t shifted = b << 17;
  c ^= a;
  d ^= b;
  b ^= c;
  a ^= d;
  c ^= shifted;
  d = std::rotl(d, 45);
  return result;
}

double Random::uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }

// This is Marsaglia's polar method, which gives two values at a time.
double Random::normal() {
  if (std::exchange(has_spare_, false)) return spare_normal_;
  while (true) {
    const double x = uniform(-1, 1);
    const double y = uniform(-1, 1);
    const double radius_squared = x * x + y * y;
    if (radius_squared >= 1 || radius_squared == 0) continue;
    const double scale = std::sqrt(-2 * std::log(radius_squared) / radius_squared);
    spare_normal_ = y * scale;
    has_spare_ = true;
    return x * scale;
  }
}

}  // namespace ambula
