// A calibration holds a minute or two of rest, and so hardly a false start to count. The mean and
// spread of the log odds in it are far better known, and give as much rest as is needed.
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

// Probabilities of moving whose log odds are Gaussian, with the mean and the variance of those of
// `measured`. Empty for fewer than two.
std::vector<double> long_rest(std::span<const double> measured, const LongRestOptions& options);

// The evidence after each probability.
std::vector<double> integrate(std::span<const double> probabilities,
                              const IntegratorOptions& options);

// Starts in a minute of standing, with a device that obeys at once. 0 without evidence.
double starts_per_min(std::span<const double> evidence, const Thresholds& thresholds,
                      double rate_hz);

}  // namespace ambula
