// Stamps that run evenly and then jump have two explanations. Samples were lost at each jump, and
// the even stretches show the rate. Or samples arrived in bursts, and only long strides show it.
// The first is believed if the stretches run at a rate that an amplifier has.
#include "ambula/io/usual_period.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ambula/io/limits.h"
#include "ambula/io/quantile_of.h"

namespace ambula {
namespace {

constexpr auto kUsualRatesHz =
    std::to_array<double>({100,  120,  125,  128,  160,  200,  220,    240,    250,   256,  300,
                           400,  500,  512,  600,  1000, 1024, 1200,   2000,   2048,  2400, 2500,
                           4000, 4096, 4800, 5000, 8000, 8192, 10'000, 16'000, 16'384});
constexpr size_t kMostStride = 1024;
// A step is usual if it differs from the median step by less than this share.
constexpr double kUsualStepShare = 0.6;
// Stretches that are shorter than this, and much faster than the whole, are bursts.
constexpr double kLongestBurstS = 0.25;
constexpr double kLeastShareOfStrides = 0.6;
// The ordinary steps reach up to this quantile, and a jump is one of these multiples of that.
constexpr double kOrdinaryQuantile = 0.98;
constexpr std::array kJumpFactors{3.0, 10.0, 40.0};

struct Estimate {
  double period = 0;
  double stretch_samples = 0;  // This is the mean length of the stretches between jumps.
};

// Returns a step for each row from the first stamp to the last. Rows without a stamp share the step
// across them.
std::vector<double> steps_of(std::span<const double> stamps) {
  std::vector<double> steps;
  size_t last = stamps.size();
  for (size_t i = 0; i < stamps.size(); ++i) {
    if (!(std::abs(stamps[i]) < kMaxStampS * 1e9)) continue;
    if (last < i) steps.insert(steps.end(), i - last, (stamps[i] - stamps[last]) / (i - last));
    last = i;
  }
  return steps;
}

// Jitter jumps both ways. Jumps that only go backwards are resets, and are left out.
double period_of_strides(std::span<const double> steps, double jump) {
  const auto n_back = std::ranges::count_if(steps, [&](double step) { return step < -jump; });
  const auto n_forward = std::ranges::count_if(steps, [&](double step) { return step > jump; });
  std::vector<double> times{0};
  for (const double step : steps) {
    if (step >= -jump || n_back < 4 * n_forward) times.push_back(times.back() + step);
  }
  const size_t stride = std::clamp<size_t>(times.size() / 8, 1, kMostStride);
  std::vector<double> periods;
  for (size_t i = stride; i < times.size(); ++i)
    periods.push_back((times[i] - times[i - stride]) / stride);
  return quantile_of(std::move(periods), 0.5);
}

// Returns the mean of the steps near the median, if nearly all are.
Estimate of_usual_steps(const std::vector<double>& steps) {
  const double middle = quantile_of(steps, 0.5);
  double sum = 0;
  double n = 0;
  for (const double step : steps) {
    if (!(std::abs(step - middle) < kUsualStepShare * middle)) continue;
    sum += step;
    ++n;
  }
  return n > 0.9 * steps.size() ? Estimate{sum / n, n / (steps.size() - n + 1)} : Estimate{};
}

// Returns the least-squares slope that the stretches between jumps share. In a stretch of n steps,
// step k weighs k * (n + 1 - k).
Estimate of_stretches(std::span<const double> steps, double jump) {
  double sum = 0;
  double weights = 0;
  double n_stretches = 0;
  for (size_t first = 0, end = 0; first < steps.size(); first = ++end, ++n_stretches) {
    while (end < steps.size() && std::abs(steps[end]) <= jump) ++end;
    for (size_t i = first; i < end; ++i) {
      const double weight = (i - first + 1.0) * (end - i);
      sum += weight * steps[i];
      weights += weight;
    }
  }
  return weights > 0 ? Estimate{sum / weights, steps.size() / n_stretches} : Estimate{};
}

bool are_whole_multiples(std::span<const double> steps, double period) {
  constexpr double kTolerance = 0.02;
  return std::ranges::all_of(steps, [&](double step) {
    return step != 0 && std::abs(std::remainder(step / period, 1.0)) < kTolerance;
  });
}

}  // namespace

double usual_period(std::span<const double> stamps, double expected, double seconds_per_unit) {
  constexpr double kLowestRateHz = 5;
  const std::vector<double> steps = steps_of(stamps);
  std::vector<double> sizes;
  sizes.reserve(steps.size());
  for (const double step : steps) sizes.push_back(std::abs(step));
  const double ordinary = quantile_of(std::move(sizes), kOrdinaryQuantile);
  const double of_strides = period_of_strides(steps, kJumpFactors[0] * ordinary);
  if (!(of_strides > 0)) return of_usual_steps(steps).period;
  if (seconds_per_unit == 0) {
    for (seconds_per_unit = 1; of_strides * seconds_per_unit > 1 / kLowestRateHz;)
      seconds_per_unit /= 1e3;
  }

  const auto is_no_burst = [&](Estimate estimate) {
    return estimate.period > kLeastShareOfStrides * of_strides ||
           estimate.period * seconds_per_unit * estimate.stretch_samples >= kLongestBurstS;
  };
  const auto is_amplifiers = [&](double period) {
    const auto is_near = [&](double other) { return std::abs(period / other - 1) < kCrystalShare; };
    return expected > 0 ? is_near(expected)
                        : std::ranges::any_of(kUsualRatesHz, [&](double rate_hz) {
                            return is_near(1 / (rate_hz * seconds_per_unit));
                          });
  };
  // Gaps can only lengthen the strides, so a longer step is one that was rounded up.
  if (const Estimate usual = of_usual_steps(steps);
      is_no_burst(usual) && usual.period < (1 + kCrystalShare) * of_strides &&
      (is_amplifiers(usual.period) || are_whole_multiples(steps, usual.period)))
    return usual.period;
  for (const double factor : kJumpFactors) {
    const Estimate estimate = of_stretches(steps, factor * ordinary);
    if (is_no_burst(estimate) && is_amplifiers(estimate.period)) return estimate.period;
  }
  return of_strides;
}

}  // namespace ambula
