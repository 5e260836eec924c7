// First-order lags, which keep the simulated signals free of jumps.
#pragma once

#include <cmath>

namespace ambula::simulation {

// The share of the way to its target that a lag covers in one sample.
inline double smoothing_step(double time_constant_s, double sampling_rate_hz) {
  return -std::expm1(-1 / (time_constant_s * sampling_rate_hz));
}

// Arrives in the end, since a decay to zero would otherwise reach slow subnormal numbers.
inline double follow(double value, double target, double step) {
  return std::abs(target - value) < 1e-9 ? target : value + step * (target - value);
}

}  // namespace ambula::simulation
