#include "ambula/plausibility/window_judge.h"

#include <algorithm>
#include <cmath>

#include "ambula/plausibility/scalp.h"

namespace ambula {
namespace {

// The limits lie between what the real recordings of docs/benchmarks.md reach and what faults that
// were added to them reach. Levels are natural logarithms of power, counted from the profile's low
// or high value. Half the gain is -1.4, and a tenth -4.6.

// Half-second windows of real EEG stay above -1.2.
constexpr double kNoSignalLevel = -2;
// Half-second windows of real EEG keep over half of the calibration's fit, and noise under 0.15.
constexpr double kNoiseFitShare = 0.3;
constexpr double kNoiseStructure = 0.25;
// If the others predicted a channel worse than this in calibration, its fit is not tested.
constexpr double kLeastUsableFit = 0.4;
// A spectrum that fell this clearly in calibration does not turn flat, except under strong muscle
// activity.
constexpr double kClearSlope = 1.1;
constexpr double kFlatSlope = 0.2;

// A run may be louder or quieter than the calibration, so weakness is counted from the recent
// level. That is bounded, so that neither a slow fade nor a loud minute can move it far.
constexpr double kWeakStep = -0.85;
constexpr double kFirstRecentLevel = 0.1;
constexpr std::array kRecentLevelBounds{-0.25, 0.45};
constexpr double kRecentS = 15;
constexpr double kStrongLevel = 2;

// A sudden fall is counted from the lower quartile of the long windows of the last half minute,
// however loud they were. It must show in every band, as neither opened eyes nor relaxed muscles
// do. A gain that falls from 1.5 to 1 is -0.8.
constexpr double kFallStep = -0.5;
constexpr size_t kPastWindows = 128;
constexpr size_t kLeastPastWindows = 60;

constexpr double kCommonModeFall = -0.95;
constexpr double kCommonModeRise = 2.5;
// Without one sound channel, the common mode of a cap changes by far less than this.
constexpr double kOneChannelsFall = 0.5;
// The spread of real windows is near 0.3, and near 0.6 on another day.
constexpr double kMostSpread = 1.3;

constexpr double kOpenFitShare = 0.3;
constexpr double kFaintChannelLevel = -2.5;  // This is relative to the median channel.
// A faint channel is given this share of its fit, so that it ranks below any that only fits badly.
constexpr double kFaintShare = -3;
constexpr double kLoudChannelLevel = 2.3;
constexpr double kBridgeLevel = -3.5;
// A bridged pair's difference has less than this share of its first channel's power.
constexpr double kBridgeShare = 0.01;
// A pair is tested only if its difference in calibration was over this share of what shrinkage adds
// to it.
constexpr double kLeastDifferenceShare = 0.1;

// With fewer channels, half a second of EEG can look like noise by chance.
constexpr size_t kLeastShortWindowChannels = 8;

// A pure gain changes all bands alike, and keeps the spatial pattern. Muscles raise the high band,
// movement artefacts the low one, and both change the pattern.
constexpr double kMostBandDifference = 1;
constexpr double kMostPureSpread = 0.9;

// An established doubt goes only when its level or fit has come this much nearer to the usual.
constexpr double kLevelHysteresis = 0.2;
constexpr double kFitHysteresis = 0.15;

// A calibration that often failed the tests of any EEG is of a kind that they do not suit, such as
// bipolar pairs. It is then judged by its own profile alone.
constexpr double kMostNoiseShare = 0.5;
constexpr double kLeastPowerUv2 = 1e-12;

void note(Doubts& found, const Doubt& doubt) { found[static_cast<size_t>(doubt.kind)] = doubt; }
bool has(const Doubts& doubts, DoubtKind kind) {
  return doubts[static_cast<size_t>(kind)].has_value();
}

// Noise on one electrode lowers the common mode as a new reference does. Returns the loudest
// channel, if the others alone have a common mode of at least `least`.
std::optional<size_t> channel_behind_fall(const Matrix& pattern, double common_mode, double least) {
  if (pattern.n_rows() < kLeastShortWindowChannels) return {};
  size_t loudest = 0;
  for (size_t c = 1; c < pattern.n_rows(); ++c) {
    if (pattern(c, c) > pattern(loudest, loudest)) loudest = c;
  }
  const bool explains =
      common_mode_of(pattern, loudest) >= std::max(least, common_mode + kOneChannelsFall);
  return explains ? std::optional(loudest) : std::nullopt;
}

}  // namespace

WindowJudge::WindowJudge(SignalProfile profile, size_t n_channels)
    : profile_(std::move(profile)),
      recent_levels_(profile_.covariances.size(), kFirstRecentLevel),
      scratch_(n_channels),
      past_levels_(profile_.covariances.size(), kPastWindows) {
  if (profile_.is_known()) comparison_.emplace(profile_);
}

void WindowJudge::judge_scalp(const Measurement& window, Doubts& found) {
  if (profile_.noise_share > kMostNoiseShare) return;
  const ScalpFeatures features = scalp_features(window, scratch_);
  if (is_too_faint(features)) note(found, {DoubtKind::kNoSignal});
  if (is_noise(features, window)) note(found, {DoubtKind::kNoise});
}

void WindowJudge::judge_short(const Measurement& window, Doubts& found) {
  if (scratch_.size() >= kLeastShortWindowChannels) judge_scalp(window, found);
  if (!comparison_) return;
  const ComparedFeatures& features = comparison_->compare_wide_band(window);
  if (!(features.levels[kWideBand] - profile_.low_levels[kWideBand] > kNoSignalLevel))
    note(found, {DoubtKind::kNoSignal});
  if (features.structure < kNoiseStructure) note(found, {DoubtKind::kNoise});
  size_t n_usable = 0;
  for (size_t c = 0; c < scratch_.size(); ++c) {
    if (profile_.low_fits[c] > kLeastUsableFit)
      scratch_[n_usable++] = features.fits[c] / profile_.low_fits[c];
  }
  if (n_usable >= 2 && median_in_place(std::span(scratch_).first(n_usable)) < kNoiseFitShare)
    note(found, {DoubtKind::kNoise});
}

void WindowJudge::judge_long(const Measurement& window, double elapsed_s, const Doubts& stands,
                             Doubts& found) {
  judge_scalp(window, found);
  if (!comparison_) return;
  const bool is_flat =
      profile_.low_slope > kClearSlope && scalp_features(window, scratch_).slope < kFlatSlope;
  const ComparedFeatures& features = comparison_->compare(window);
  judge_levels(features, elapsed_s, has(stands, DoubtKind::kWeak), found);
  if (watches_for_falls_) judge_fall(features, has(stands, DoubtKind::kWeak), found);
  // One open electrode can raise the level too, but not the median channel.
  const double median_level = median_channel_level(window);
  if (std::min(features.levels[kWideBand], median_level) - profile_.high_level > kStrongLevel) {
    // A movement artefact upsets every other feature, and this doubt blocks the window already.
    return note(found, {DoubtKind::kStrong});
  }

  const double margin = has(stands, DoubtKind::kReference) ? kLevelHysteresis : 0;
  const double least_common_mode = profile_.low_common_mode + kCommonModeFall + margin;
  const bool has_fallen = features.common_mode < least_common_mode;
  // The blame stays where it is during a fall, or neither doubt might last until its fault.
  if (!has_fallen) {
    noisy_channel_.reset();
  } else if (!noisy_channel_ && !has(stands, DoubtKind::kReference)) {
    noisy_channel_ = channel_behind_fall(window.pattern, features.common_mode, least_common_mode);
  }
  if ((has_fallen && !noisy_channel_) ||
      features.common_mode - profile_.high_common_mode > kCommonModeRise - margin)
    note(found, {DoubtKind::kReference});
  if (features.structure < kNoiseStructure) note(found, {DoubtKind::kNoise});
  if (is_flat || !(features.spread < kMostSpread)) note(found, {DoubtKind::kPattern});
  const bool was_open =
      has(stands, DoubtKind::kOpenChannel) || has(stands, DoubtKind::kStrayChannel);
  judge_channels(window, features, median_level, was_open, found);
  // This doubt becomes a fault as soon as that of the reference would.
  if (noisy_channel_) note(found, {DoubtKind::kOpenChannel, noisy_channel_});
  judge_pairs(window, features.levels[kWideBand], found);
}

std::optional<double> WindowJudge::pure_gain(const Measurement& window) {
  const ComparedFeatures& features = comparison_->compare(window);
  const double level = features.levels[kWideBand];
  for (size_t band = 0; band < profile_.covariances.size(); ++band) {
    if (!(std::abs(features.levels[band] - level) < kMostBandDifference)) return {};
  }
  if (!(features.spread < kMostPureSpread)) return {};
  // The window is assumed to match the calibration's high level. That errs towards a low gain, so
  // that later windows do not seem weak once they are divided by it.
  return std::exp((level - profile_.high_level) / 2);
}

void WindowJudge::judge_levels(const ComparedFeatures& features, double elapsed_s, bool was_weak,
                               Doubts& found) {
  const auto level = [&](size_t band) { return features.levels[band] - profile_.low_levels[band]; };
  for (size_t band = 0; band < recent_levels_.size(); ++band) {
    if (!(level(band) - recent_levels_[band] > kWeakStep + (was_weak ? kLevelHysteresis : 0)))
      note(found, {DoubtKind::kWeak});
  }
  if (was_weak || has(found, DoubtKind::kWeak)) return;
  for (size_t band = 0; band < recent_levels_.size(); ++band) {
    const double bounded = std::clamp(level(band), kRecentLevelBounds[0], kRecentLevelBounds[1]);
    recent_levels_[band] += elapsed_s / kRecentS * (bounded - recent_levels_[band]);
  }
}

// The new level becomes the quartile within seconds, but not before the doubt has become a fault.
void WindowJudge::judge_fall(const ComparedFeatures& features, bool was_weak, Doubts& found) {
  const size_t n_bands = past_levels_.n_rows();
  const size_t n = std::min(n_past_levels_, kPastWindows);
  // In the single band of a rebuilt profile, only its size tells a fall of gain from the others.
  const double step = (n_bands > 1 ? kFallStep : kWeakStep) + (was_weak ? kLevelHysteresis : 0);
  bool has_fallen = n >= kLeastPastWindows;
  for (size_t band = 0; band < n_bands; ++band) {
    const auto is_far_above = [&](double past) { return features.levels[band] - past < step; };
    const size_t n_above = std::ranges::count_if(past_levels_.row(band).first(n), is_far_above);
    has_fallen &= n - n_above <= n / 4;
    past_levels_(band, n_past_levels_ % kPastWindows) = features.levels[band];
  }
  ++n_past_levels_;
  if (has_fallen) note(found, {DoubtKind::kWeak});
}

double WindowJudge::channel_level(const Measurement& window, size_t channel,
                                  double added_uv2) const {
  return std::log((window.covariances[kWideBand](channel, channel) + added_uv2) /
                  profile_.covariances[kWideBand](channel, channel));
}

double WindowJudge::added_by_shrinkage_uv2(const Measurement& window) const {
  return profile_.shrinkage * trace(window.covariances[kWideBand]) / window.n_channels() +
         kLeastPowerUv2;
}

double WindowJudge::median_channel_level(const Measurement& window) {
  const double added_uv2 = added_by_shrinkage_uv2(window);
  for (size_t c = 0; c < scratch_.size(); ++c) scratch_[c] = channel_level(window, c, added_uv2);
  return median_in_place(scratch_);
}

void WindowJudge::judge_channels(const Measurement& window, const ComparedFeatures& features,
                                 double median_level, bool was_open, Doubts& found) {
  const Matrix& wide = window.covariances[kWideBand];
  const double added_uv2 = added_by_shrinkage_uv2(window);
  double least_share = kOpenFitShare + (was_open ? kFitHysteresis : 0);
  std::optional<size_t> worst;
  double most_ratio = std::exp(kLoudChannelLevel);
  for (size_t c = 0; c < scratch_.size(); ++c) {
    // A loud channel spoils the fit of its neighbours, so the worst one is named.
    double share =
        profile_.low_fits[c] > kLeastUsableFit ? features.fits[c] / profile_.low_fits[c] : 1;
    if (channel_level(window, c, added_uv2) - median_level < kFaintChannelLevel)
      share = kFaintShare;
    if (share < least_share) {
      least_share = share;
      worst = c;
    }
    if (const double ratio = wide(c, c) / (profile_.high_powers_uv2[c] + added_uv2);
        ratio > most_ratio) {
      most_ratio = ratio;
      note(found, {DoubtKind::kLoudChannel, c});
    }
  }
  // A loud channel's noise explains a poor fit and may pass, so it is not also called open.
  if (!worst || has(found, DoubtKind::kLoudChannel)) return;
  // After a movement, a dry electrode can stray for some seconds with a spectrum that is still
  // EEG's.
  const bool is_open = least_share == kFaintShare || channel_slope(window, *worst) < kClearSlope;
  note(found, {is_open ? DoubtKind::kOpenChannel : DoubtKind::kStrayChannel, worst});
}

void WindowJudge::judge_pairs(const Measurement& window, double level, Doubts& found) {
  const Matrix& wide = window.covariances[kWideBand];
  const Matrix& usual = profile_.covariances[kWideBand];
  // Shrinkage added this to every difference in the profile, whatever the pair.
  const double added_uv2 = 2 * profile_.shrinkage * trace(usual) / usual.n_rows();
  const double least_ratio = std::exp(kBridgeLevel + std::min(level, 0.0));
  for (size_t a = 0; a < wide.n_rows(); ++a) {
    for (size_t b = a + 1; b < wide.n_rows(); ++b) {
      const double difference_uv2 = difference_variance(wide, a, b);
      // A pair that was one signal in calibration too leaves only rounding here.
      const double usual_uv2 = difference_variance(usual, a, b) - added_uv2;
      if (usual_uv2 > kLeastDifferenceShare * added_uv2 &&
          difference_uv2 < kBridgeShare * wide(a, a) && difference_uv2 < least_ratio * usual_uv2)
        note(found, {DoubtKind::kBridge, a, b});
    }
  }
  if (const auto pair = comparison_->find_swap(window))
    note(found, {DoubtKind::kSwap, (*pair)[0], (*pair)[1]});
}

}  // namespace ambula
