// Estimates the rate of false starts from synthetic rest. A calibration holds only a minute or two
// of rest, and so hardly a false start to count. The mean and variance of its log odds are far
// better known, and any length of rest can be drawn from them.
#pragma once

#include <span>
#include <vector>

#include "ambula/control/intention.h"

namespace ambula {

struct LongRestOptions {
  double window_s = 2;
  double rate_hz = 16;  // Decisions a second.
  double length_s = 3600;
};

// Returns `length_s * rate_hz` probabilities of moving. Their log odds are a Gaussian process with
// the mean and variance of the log odds of `measured`: a moving sum of white noise over one window,
// plus a slow AR(1) process. The seed is fixed. The result is empty for under two measured values.
std::vector<double> long_rest(std::span<const double> measured, const LongRestOptions& options);

// Returns the evidence after each probability, from a new Integrator.
std::vector<double> integrate(std::span<const double> probabilities,
                              const IntegratorOptions& options);

// Returns the starts for each minute of standing, with a device that obeys at once. `evidence` has
// `rate_hz` values a second. The result is 0 if there is no start.
double starts_per_min(std::span<const double> evidence, const Thresholds& thresholds,
                      double rate_hz);

}  // namespace ambula
