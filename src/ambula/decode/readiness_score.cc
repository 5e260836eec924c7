#include "ambula/decode/readiness_score.h"

#include <cmath>

namespace ambula {

double readiness_score(const DetectionCurve& curve) {
  double reward = 0;
  double n_rewarded = 0;
  double penalty = 0;
  double all_quartics = 0;
  for (size_t i = 0; i < curve.size(); ++i) {
    const double time_ms = std::round(1000 * sweep_time_s(i));
    if (time_ms >= -500 && time_ms <= 0) {
      reward += curve[i];
      ++n_rewarded;
    } else {
      const double quartic = std::pow(time_ms < 0 ? time_ms + 500 : time_ms, 4);
      penalty += (time_ms < 0 ? 0.75 : 0.25) * quartic * curve[i];
      all_quartics += quartic;
    }
  }
  return reward / n_rewarded - penalty / all_quartics;
}

std::optional<double> detection_time_s(const DetectionCurve& curve) {
  for (size_t i = 0, n_above = 0; i < curve.size(); ++i) {
    n_above = curve[i] > 0.5 ? n_above + 1 : 0;
    if (n_above == kDetectionPoints) return sweep_time_s(i + 1 - kDetectionPoints);
  }
  return {};
}

}  // namespace ambula
