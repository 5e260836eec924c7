#include "ambula/plausibility/defects.h"

#include <algorithm>
#include <cmath>

#include "ambula/plausibility/scalp.h"

namespace ambula {
namespace {

// Ratios are to the median channel. Sound channels of real caps stay within 1/5 and 15 times its
// power, and blinks rise by under 500 uV within a hop.
constexpr double kDeadPowerRatio = 1.0 / 50;
constexpr double kOutlyingPowerRatio = 40;
// Where half of the channels are bad, the median can be too, so a defect must also be unlike EEG.
constexpr double kMostDeadUv = 1.5;
constexpr double kLeastOutlyingUv = 30;
constexpr double kOutlyingJumpRatio = 5;
constexpr double kOutlyingJumpUv = 500;
// An open input has a flat spectrum, and follows no other channel of a cap whose channels do.
constexpr double kOpenSlope = 0.5;
constexpr double kCorrelatedCap = 0.6;
// Two channels are duplicates if the RMS of their difference is below this. Electrodes that gel
// joins still differ by more, since each input has its own noise, and they do a decoder no harm.
constexpr double kDuplicateUv = 0.2;
// The power of their difference must also be below this share of the usual one, which is the median
// over the channels of the difference from the most similar other channel.
constexpr double kDuplicateRatio = 0.02;
// A difference below this share of a channel's own power always makes it a duplicate.
constexpr double kExactCopyRatio = 1e-9;
// A channel with a larger share of invalid samples is dead, and not merely outlying.
constexpr double kDeadInvalidShare = 0.5;

size_t nearest_channel(const Matrix& covariance, size_t channel) {
  size_t nearest = channel == 0 ? 1 : 0;
  for (size_t other = 0; other < covariance.n_rows(); ++other) {
    if (other != channel && difference_variance(covariance, channel, other) <
                                difference_variance(covariance, channel, nearest))
      nearest = other;
  }
  return nearest;
}

void find_duplicates(const Matrix& wide, Defects& defects, std::span<double> scratch) {
  if (scratch.size() < 2) return;
  for (size_t c = 0; c < scratch.size(); ++c)
    scratch[c] = difference_variance(wide, c, nearest_channel(wide, c));
  // Among three channels or fewer, the median one is itself a duplicate.
  const double usual_uv2 = scratch.size() > 3 ? median_in_place(scratch) : 0;
  for (size_t c = 0; c < scratch.size(); ++c) {
    const double least_uv2 =
        std::max(std::min(kDuplicateUv * kDuplicateUv, kDuplicateRatio * usual_uv2),
                 kExactCopyRatio * wide(c, c));
    for (size_t earlier = 0; earlier < c && !defects[c]; ++earlier) {
      if (!defects[earlier] && difference_variance(wide, c, earlier) < least_uv2)
        defects[c] = {DefectKind::kDuplicate, earlier};
    }
  }
}

}  // namespace

void find_defects(const Measurement& window, Defects& defects, std::span<double> scratch) {
  const Matrix& wide = window.covariances[kWideBand];
  const ScalpFeatures cap = scalp_features(window, scratch);
  const double usual_uv2 = cap.amplitude_uv * cap.amplitude_uv;
  for (size_t c = 0; c < scratch.size(); ++c) scratch[c] = -wide(c, c);
  const double lower_median_uv2 = -median_in_place(scratch);
  const double least_uv2 = std::min(kDeadPowerRatio * usual_uv2, kMostDeadUv * kMostDeadUv);
  const double most_uv2 =
      std::max(kOutlyingPowerRatio * lower_median_uv2, kLeastOutlyingUv * kLeastOutlyingUv);
  std::ranges::copy(window.jumps_uv, scratch.begin());
  const double most_jump_uv =
      std::max(kOutlyingJumpUv, kOutlyingJumpRatio * median_in_place(scratch));
  std::ranges::copy(window.invalid_shares, scratch.begin());
  const bool is_cap_valid = median_in_place(scratch) == 0;

  std::ranges::fill(defects, std::nullopt);
  // If most channels are invalid or silent, the fault is not that of any one electrode.
  if (!is_cap_valid || usual_uv2 == 0) return;
  for (size_t c = 0; c < defects.size(); ++c) {
    const bool is_open = cap.correlation > kCorrelatedCap &&
                         best_correlation(window.pattern, c) < chance_correlation(window) &&
                         channel_slope(window, c) < kOpenSlope;
    const bool is_outlying =
        window.invalid_shares[c] > 0 || window.jumps_uv[c] > most_jump_uv || wide(c, c) > most_uv2;
    if (window.invalid_shares[c] > kDeadInvalidShare || wide(c, c) < least_uv2 ||
        (is_open && !is_outlying)) {
      defects[c] = {DefectKind::kDead};
    } else if (is_outlying) {
      defects[c] = {DefectKind::kOutlying};
    }
  }
  find_duplicates(wide, defects, scratch);
}

Defects lasting_defects(std::span<const Defects> windows, size_t n_channels, double least_share) {
  Defects lasting(n_channels);
  for (size_t c = 0; c < n_channels; ++c) {
    size_t n_found = 0;
    for (const Defects& window : windows) {
      if (!window[c]) continue;
      ++n_found;
      lasting[c] = window[c];
    }
    if (n_found < least_share * windows.size()) lasting[c].reset();
  }
  return lasting;
}

std::string describe(const Defect& defect, std::span<const std::string> names) {
  if (defect.kind == DefectKind::kDuplicate) return "copies " + names[defect.original];
  return defect.kind == DefectKind::kDead ? "is dead" : "pops, or is far louder than the others";
}

}  // namespace ambula
