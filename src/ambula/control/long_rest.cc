#include "ambula/control/long_rest.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/core/random.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// This share of the variance wanders slowly, as alertness does, with the time constant kSlowS.
constexpr double kSlowShare = 0.2;
constexpr double kSlowS = 10;
constexpr double kLeastProbability = 1e-12;

}  // namespace

std::vector<double> long_rest(std::span<const double> measured, const LongRestOptions& options) {
  if (measured.size() < 2) return {};
  const std::vector<double> odds = each(measured, [](double p) {
    p = std::clamp(p, kLeastProbability, 1 - kLeastProbability);
    return std::log(p / (1 - p));
  });
  const auto n_window =
      static_cast<size_t>(std::max(std::round(options.window_s * options.rate_hz), 1.0));
  const double centre = mean(odds);
  const double deviation = std::sqrt(variance(odds));

  // A window's log odds are about a sum over its samples, so they are a moving sum of white noise.
  Random random(0);
  std::vector<double> ring(n_window);
  double sum = 0;
  for (double& value : ring) sum += value = random.normal();
  const double kept = std::exp(-1 / (kSlowS * options.rate_hz));
  double slow = 0;
  std::vector<double> rest(static_cast<size_t>(options.length_s * options.rate_hz));
  for (size_t i = 0; i < rest.size(); ++i) {
    sum -= ring[i % n_window];
    sum += ring[i % n_window] = random.normal();
    slow = kept * slow + std::sqrt(1 - kept * kept) * random.normal();
    const double z = std::sqrt((1 - kSlowShare) / n_window) * sum + std::sqrt(kSlowShare) * slow;
    rest[i] = 1 / (1 + std::exp(-centre - deviation * z));
  }
  return rest;
}

std::vector<double> integrate(std::span<const double> probabilities,
                              const IntegratorOptions& options) {
  Integrator integrator(options);
  return each(probabilities, [&](double probability) {
    integrator.update(probability);
    return integrator.evidence();
  });
}

double starts_per_min(std::span<const double> evidence, const Thresholds& thresholds,
                      double rate_hz) {
  size_t n_starts = 0;
  size_t n_standing = 0;
  bool is_moving = false;
  for (const double value : evidence) {
    n_standing += is_moving ? 0 : 1;
    n_starts += !is_moving && value >= thresholds.start ? 1 : 0;
    is_moving = value >= (is_moving ? thresholds.stop : thresholds.start);
  }
  return n_starts == 0 ? 0 : 60 * rate_hz * n_starts / n_standing;
}

}  // namespace ambula
