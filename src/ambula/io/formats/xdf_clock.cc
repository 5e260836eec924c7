#include "ambula/io/formats/xdf_clock.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace ambula {
namespace {

// A change of the offset by this much is a reset of the clock. Drift is only parts in a million,
// and a slow answer shifts one measurement by milliseconds.
constexpr double kResetS = 1;
// The stream's clock has also been reset if it advances by no more than this between measurements.
constexpr double kLeastAdvanceS = 1e-6;
// A stamp goes to the previous stretch only if it is nearer to that one by more than this.
constexpr double kEarlierStretchMarginS = 10 * kResetS;
constexpr int kFitRounds = 3;
constexpr int kOutlierMedians = 3;

// Fits a line repeatedly. Each round leaves out the points whose residual from the previous line is
// over kOutlierMedians times the median residual.
LineFit robust_line(std::span<const ClockOffset> offsets) {
  LineFit line;
  std::vector<double> residuals(offsets.size(), 0);
  for (int round = 0; round < kFitRounds; ++round) {
    std::vector<double> sorted = residuals;
    std::ranges::sort(sorted);
    const double limit = kOutlierMedians * sorted[sorted.size() / 2];
    line = {};
    for (size_t i = 0; i < offsets.size(); ++i) {
      if (residuals[i] <= limit) line.add(offsets[i].stream_time_s, offsets[i].offset_s);
    }
    for (size_t i = 0; i < offsets.size(); ++i)
      residuals[i] = std::abs(line.at(offsets[i].stream_time_s) - offsets[i].offset_s);
  }
  return line;
}

}  // namespace

void LineFit::add(double x, double y) {
  const double step_x = x - mean_x_;
  mean_x_ += step_x / ++n_;
  mean_y_ += (y - mean_y_) / n_;
  xx_ += step_x * (x - mean_x_);
  xy_ += step_x * (y - mean_y_);
}

ClockCorrection::ClockCorrection(const std::vector<ClockOffset>& offsets) {
  for (size_t first = 0, end = 1; first < offsets.size(); first = end++) {
    while (end < offsets.size() &&
           offsets[end].stream_time_s > offsets[end - 1].stream_time_s + kLeastAdvanceS &&
           std::abs(offsets[end].offset_s - offsets[end - 1].offset_s) < kResetS) {
      ++end;
    }
    stretches_.push_back({offsets[first], offsets[end - 1],
                          robust_line(std::span(offsets).subspan(first, end - first))});
  }
}

double ClockCorrection::recorder_time_s(double stream_time_s, uint64_t file_offset) const {
  if (stretches_.empty()) return stream_time_s;
  // Offsets and samples are written a few seconds apart, so a sample may belong to the stretch
  // before or after the one in which it lies in the file.
  const auto later = std::ranges::upper_bound(stretches_, file_offset, {},
                                              [](const Stretch& s) { return s.first.file_offset; });
  const auto distance_s = [&](const Stretch& s) {
    return std::max(
        {s.first.stream_time_s - stream_time_s, stream_time_s - s.last.stream_time_s, 0.0});
  };
  auto best = later == stretches_.begin() ? later : later - 1;
  const bool is_past_it = file_offset > best->last.file_offset;
  if (later != stretches_.end() && is_past_it && distance_s(*later) < distance_s(*best)) {
    best = later;
  } else if (best != stretches_.begin() &&
             distance_s(best[-1]) + kEarlierStretchMarginS < distance_s(*best)) {
    --best;
  }
  return stream_time_s + best->line.at(stream_time_s);
}

}  // namespace ambula
