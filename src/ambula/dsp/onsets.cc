#include "ambula/dsp/onsets.h"

#include <algorithm>
#include <cmath>

#include "ambula/dsp/kaiser_filter.h"
#include "ambula/dsp/streaming_filter.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// A level counts as movement if it exceeds this share of a usual peak.
constexpr double kMovementShare = 0.2;
// Activity that follows sooner than this belongs to the same movement, or is its return.
constexpr double kLeastPauseS = 2;
constexpr double kLeastBurstRatio = 3;  // A burst must exceed this multiple of the resting EMG.

// This quantile of the whole recording is taken as a usual peak.
constexpr double kUsualPeakQuantile = 0.99;
// A movement begins where it rises through this share of its own peak.
constexpr double kSpeedOnsetShare = 0.02;
constexpr double kEmgOnsetShare = 0.1;
// The EMG is high-passed before it is rectified.
constexpr int kEmgHighPassOrder = 2;
constexpr double kEmgHighPassHz = 20.0;
// The envelope is a moving average that reaches this far to either side.
constexpr double kEnvelopeHalfWidthS = 0.025;

// `levels` is 0 at rest. A movement must exceed `least_level`, and begins where it rises through
// `share` of its own peak.
std::vector<double> find_onsets(const std::vector<double>& levels, double share, double least_level,
                                double sampling_rate_hz) {
  const double threshold =
      std::max(kMovementShare * quantile(levels, kUsualPeakQuantile), least_level);
  std::vector<double> onsets_s;
  for (size_t first = 0, earliest = 0; first < levels.size(); ++first) {
    if (!(levels[first] > threshold)) continue;
    size_t last = first;
    double peak = 0;
    for (size_t s = first; s < levels.size() && s - last < kLeastPauseS * sampling_rate_hz; ++s) {
      if (levels[s] > threshold) last = s;
      peak = std::max(peak, levels[s]);
    }
    while (first > earliest && levels[first - 1] > share * peak) --first;
    if (first > 0) onsets_s.push_back(first / sampling_rate_hz);
    earliest = first = last;
  }
  return onsets_s;
}

}  // namespace

std::vector<double> onsets_from_speed(std::span<const float> speed, double sampling_rate_hz) {
  std::vector<double> levels(speed.size());
  std::ranges::transform(speed, levels.begin(),
                         [](float value) { return std::isfinite(value) ? std::abs(value) : 0; });
  return find_onsets(levels, kSpeedOnsetShare, 0, sampling_rate_hz);
}

std::vector<double> onsets_from_emg(std::span<const float> emg, double sampling_rate_hz) {
  if (emg.empty()) return {};
  StreamingFilter high_pass(
      butterworth(kEmgHighPassOrder, std::min(kEmgHighPassHz, sampling_rate_hz / 4), 0,
                  sampling_rate_hz),
      1);
  std::vector<float> envelope;
  double held = 0;
  for (const float sample : emg) {
    double value = held = std::isfinite(sample) ? sample : held;
    high_pass.apply({&value, 1});
    envelope.push_back(static_cast<float>(std::abs(value)));
  }
  const size_t n_taps = 2 * static_cast<size_t>(kEnvelopeHalfWidthS * sampling_rate_hz) + 1;
  filter_zero_phase(std::vector(n_taps, 1.0 / n_taps), envelope.data(), envelope.size(), 1);
  std::vector<double> levels(envelope.begin(), envelope.end());
  const double rest = quantile(levels, 0.5);
  for (double& level : levels) level -= rest;
  return find_onsets(levels, kEmgOnsetShare, (kLeastBurstRatio - 1) * rest, sampling_rate_hz);
}

}  // namespace ambula
