#include "ambula/io/formats/row_clock.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace ambula {
namespace {

// The usual steps reach up to this percentile of the forward steps.
constexpr int kHighStepPercentile = 95;
// A step is a jump if it lies outside the usual steps by more than both this share of the longest
// usual step, and kSlackSpreads times their spread.
constexpr double kSlackShare = 0.6;
constexpr int kSlackSpreads = 2;
// These bound the share by which a measured rate may be rounded. Stamps with a few digits can step
// evenly and still be off by 1 in 100,000.
constexpr double kLeastRateTolerance = 1e-5;
constexpr double kMostRateTolerance = 0.02;

}  // namespace

RowClock::RowClock(std::span<const double> first_stamps, double modulus)
    : modulus_(modulus), last_stamp_(NAN) {
  std::vector<double> steps;
  for (size_t i = 1; i < first_stamps.size(); ++i) {
    const double step = step_between(first_stamps[i - 1], first_stamps[i]);
    if (std::isfinite(step)) steps.push_back(step);
  }
  std::ranges::sort(steps);
  const std::span<const double> forward(std::ranges::upper_bound(steps, 0.0), steps.end());
  if (forward.empty()) return;
  const double high = forward[(forward.size() - 1) * kHighStepPercentile / 100];
  // The usual steps reach down to about the 5th percentile of all steps.
  const double low = std::min(high, steps[(steps.size() + 17) / 20]);
  spread_ = high - low;
  const double slack = std::max(kSlackShare * high, kSlackSpreads * spread_);
  max_step_ = high + slack;
  min_step_ = std::min(low - slack, 0.0);
  // Rounding can show in only a few steps: at 512 Hz, one in 21 is 1 ms and the rest are 2 ms.
  spread_ = std::max(spread_, high - forward.front());
}

double RowClock::step_between(double from, double to) const {
  return to < from && modulus_ > 0 ? to - from + modulus_ : to - from;
}

void RowClock::add(double stamp) {
  ++n_rows_since_stamp_;
  if (!std::isnan(stamp)) {
    const size_t n_steps = std::exchange(n_rows_since_stamp_, 0);
    const double step = step_between(std::exchange(last_stamp_, stamp), stamp);
    if (step > max_step_ * static_cast<double>(n_steps) || step < min_step_) {
      runs_.push_back({.jump = step});
    } else if (!std::isnan(step)) {
      runs_.back().span += step;
      runs_.back().n_steps += n_steps;
    }
  }
  ++runs_.back().n_rows;
}

double RowClock::period() const {
  double span = 0;
  double n_steps = 0;
  for (const Run& run : runs_) {
    span += run.span;
    n_steps += static_cast<double>(run.n_steps);
  }
  return span > 0 && std::isfinite(span) ? span / n_steps : 0;
}

double RowClock::rate_hz(double seconds_per_unit) const {
  const double measured_hz = 1 / (period() * seconds_per_unit);
  const double longest = std::ranges::max(runs_, {}, &Run::span).span;
  const double tolerance_hz =
      measured_hz * std::clamp(spread_ / longest, kLeastRateTolerance, kMostRateTolerance);
  for (const double grid_hz : {128.0, 50.0, 1.0, 0.1, 0.01}) {
    const double round_hz = std::round(measured_hz / grid_hz) * grid_hz;
    if (std::abs(round_hz - measured_hz) <= tolerance_hz) return round_hz;
  }
  return measured_hz;
}

std::vector<Segment> RowClock::segments(double rate_hz, double seconds_per_unit,
                                        std::vector<std::string>& warnings) const {
  std::vector<Segment> segments;
  double stamp_s = 0;
  double end_s = 0;
  size_t n_resets = 0;
  for (const Run& run : runs_) {
    n_resets += run.jump < 0 ? 1 : 0;
    stamp_s = run.jump < 0 ? end_s : stamp_s + run.jump * seconds_per_unit;
    segments.push_back({std::max(stamp_s, end_s), run.n_rows});
    end_s = segments.back().onset_s + static_cast<double>(run.n_rows) / rate_hz;
    stamp_s += run.span * seconds_per_unit;
  }
  if (n_resets > 0) {
    warnings.push_back(fmt::format(
        "Time runs backwards {} times. A segment starts at each, with no gap before it.",
        n_resets));
  }
  return segments;
}

}  // namespace ambula
