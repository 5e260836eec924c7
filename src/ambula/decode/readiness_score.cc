#include "ambula/decode/readiness_score.h"

#include <cmath>

namespace ambula {
namespace {

// Detections are rewarded from this long before the onset until the onset.
constexpr int kRewardedMs = 500;
// These weigh the detections before and after that interval.
constexpr double kEarlyPenalty = 0.75;
constexpr double kLatePenalty = 0.25;
// A point counts towards a detection if the detector fired in more than this share of movements.
constexpr double kDetectedShare = 0.5;

}  // namespace

double readiness_score(const DetectionCurve& curve) {
  double reward = 0;
  double n_rewarded = 0;
  double penalty = 0;
  double all_quartics = 0;
  for (size_t i = 0; i < curve.size(); ++i) {
    const double time_ms = std::round(1000 * sweep_time_s(i));
    if (time_ms >= -kRewardedMs && time_ms <= 0) {
      reward += curve[i];
      ++n_rewarded;
    } else {
      const double quartic = std::pow(time_ms < 0 ? time_ms + kRewardedMs : time_ms, 4);
      penalty += (time_ms < 0 ? kEarlyPenalty : kLatePenalty) * quartic * curve[i];
      all_quartics += quartic;
    }
  }
  return reward / n_rewarded - penalty / all_quartics;
}

std::optional<double> detection_time_s(const DetectionCurve& curve) {
  for (size_t i = 0, n_above = 0; i < curve.size(); ++i) {
    n_above = curve[i] > kDetectedShare ? n_above + 1 : 0;
    if (n_above == kDetectionPoints) return sweep_time_s(i + 1 - kDetectionPoints);
  }
  return {};
}

}  // namespace ambula
