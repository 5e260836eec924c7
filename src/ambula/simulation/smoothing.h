// First-order lags, which keep the simulated signals free of jumps.
#pragma once

#include <cmath>

namespace ambula::simulation {

// Returns the share of the way to its target that a lag covers in one sample, 1 - exp(-1 /
// (time_constant_s * sampling_rate_hz)).
inline double smoothing_step(double time_constant_s, double sampling_rate_hz) {
  return -std::expm1(-1 / (time_constant_s * sampling_rate_hz));
}

// Returns `value` moved by the share `step` towards `target`. Within 1e-9 it returns the target
// itself, since a decay to zero would otherwise reach subnormal numbers, which are slow.
inline double follow(double value, double target, double step) {
  return std::abs(target - value) < 1e-9 ? target : value + step * (target - value);
}

}  // namespace ambula::simulation
