#include "ambula/dsp/quality.h"

#include <algorithm>
#include <cmath>

#include "ambula/dsp/welch.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// These three limits apply to a channel's amplitude, as an RMS.
constexpr double kFlatUv = 0.5;
constexpr double kRailedUv = 1000;
constexpr double kNoisyUv = 100;
// A channel whose value does not change for this long is flat too.
constexpr double kFlatRunS = 0.25;
// A channel is also noisy if its high band exceeds that of the median channel by this factor.
constexpr double kNoisyRatio = 4;
// Mains hum above these RMS values makes a channel fair, and then bad.
constexpr double kFairMainsUv = 20;
constexpr double kBadMainsUv = 100;
constexpr std::array kMainsHz{50.0, 60.0};

// The amplitude is measured in this band.
constexpr int kAmplitudeLowHz = 1;
constexpr int kAmplitudeHighHz = 40;
// The high band lies above the frequencies of blinks.
constexpr int kHighBandLowHz = 20;
constexpr int kHighBandHighHz = 40;
// Hum is measured in a band that reaches this far around the mains frequency.
constexpr int kBelowMainsHz = 2;
constexpr double kAboveMainsHz = 2.5;

struct Levels {
  double high_band_uv = 0;
  std::array<double, 2> mains_uv{};
};

// Sets the amplitude and the flat and railed flags of `quality`. Returns the levels that can only
// be judged once all channels are measured.
Levels measure(const Channel& channel, std::vector<float> samples, Welch& welch,
               ChannelQuality& quality) {
  size_t run = 0;
  size_t longest_run = 0;
  for (size_t s = 0; s < samples.size(); ++s) {
    run = s > 0 && samples[s] == samples[s - 1] ? run + 1 : 0;
    longest_run = std::max(longest_run, run);
    quality.is_railed |= !channel.is_valid(samples[s]);
    if (!std::isfinite(samples[s])) samples[s] = s > 0 ? samples[s - 1] : 0;
  }
  const std::span<const double> density = welch.density(samples.data(), samples.size());
  const auto rms = [&](double low_hz, double high_hz) {
    return std::sqrt(band_power(density, welch.bin_width_hz(), low_hz, high_hz));
  };
  quality.amplitude_uv = rms(kAmplitudeLowHz, kAmplitudeHighHz);
  quality.is_railed |= quality.amplitude_uv > kRailedUv;
  quality.is_flat =
      quality.amplitude_uv < kFlatUv || longest_run >= kFlatRunS * channel.sampling_rate_hz;
  return {rms(kHighBandLowHz, kHighBandHighHz),
          {rms(kMainsHz[0] - kBelowMainsHz, kMainsHz[0] + kAboveMainsHz),
           rms(kMainsHz[1] - kBelowMainsHz, kMainsHz[1] + kAboveMainsHz)}};
}

void judge(ChannelQuality& quality) {
  const auto set_verdict = [&](Verdict verdict, const char* advice) {
    quality.verdict = verdict;
    quality.advice = advice;
  };
  if (quality.is_railed)
    return set_verdict(Verdict::kBad, "Railed: check its contact, the reference and the unit.");
  if (quality.is_flat) return set_verdict(Verdict::kBad, "Flat: check its lead, and the unit.");
  if (quality.mains_uv > kBadMainsUv)
    return set_verdict(Verdict::kBad, "Strong mains hum: add gel, and check the ground.");
  if (quality.is_noisy)
    return set_verdict(Verdict::kBad,
                       "Noisy: add gel, and ask the person to relax the jaw and neck.");
  if (quality.mains_uv > kFairMainsUv)
    return set_verdict(Verdict::kFair, "Mains hum: add gel, and move cables away.");
}

}  // namespace

Quality assess_quality(std::span<const Channel> channels, const Block& signal) {
  const double rate_hz = channels[0].sampling_rate_hz;
  Welch welch(std::clamp<size_t>(std::llround(rate_hz), 2, signal.n_samples()), rate_hz,
              /*removes_mean=*/true);
  Quality quality;
  std::vector<Levels> levels;
  std::vector<bool> is_eeg;
  for (size_t c = 0; c < channels.size(); ++c) {
    if (channels[c].kind != ChannelKind::kEeg && channels[c].kind != ChannelKind::kEog) continue;
    std::vector<float> samples(signal.n_samples());
    for (size_t s = 0; s < samples.size(); ++s) samples[s] = signal.frame(s)[c];
    quality.channels.push_back({channels[c].name});
    levels.push_back(measure(channels[c], std::move(samples), welch, quality.channels.back()));
    is_eeg.push_back(channels[c].kind == ChannelKind::kEeg);
  }
  std::vector<double> high_band_uv;
  std::array<double, 2> total_mains_uv{};
  for (size_t c = 0; c < levels.size(); ++c) {
    if (quality.channels[c].is_flat || quality.channels[c].is_railed) continue;
    high_band_uv.push_back(levels[c].high_band_uv);
    for (const size_t m : {0, 1}) total_mains_uv[m] += levels[c].mains_uv[m];
  }
  const size_t mains = total_mains_uv[1] > total_mains_uv[0] ? 1 : 0;
  if (rate_hz > 2 * kMainsHz[mains]) quality.mains_hz = kMainsHz[mains];
  const double median_high_band_uv = quantile(high_band_uv, 0.5);
  for (size_t c = 0; c < levels.size(); ++c) {
    ChannelQuality& channel = quality.channels[c];
    channel.mains_uv = quality.mains_hz ? levels[c].mains_uv[mains] : 0;
    channel.is_noisy =
        !channel.is_flat && ((is_eeg[c] && channel.amplitude_uv > kNoisyUv) ||
                             levels[c].high_band_uv > kNoisyRatio * median_high_band_uv);
    judge(channel);
    quality.verdict = std::max(quality.verdict, channel.verdict);
  }
  return quality;
}

}  // namespace ambula
