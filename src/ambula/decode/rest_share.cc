#include "ambula/decode/rest_share.h"

#include <algorithm>
#include <cmath>

namespace ambula {
namespace {

// Long beside a trial, and short beside a drift.
constexpr double kRecentS = 40;
constexpr double kVarianceS = 180;
// In units of m^2, below. Windows that straddle a change keep ordinary use well under 1.
constexpr double kAddedByUse = 0.5;
constexpr double kAddedPriorVariance = 0.08;

}  // namespace

void RestShare::update(double score, double step, double elapsed_s) {
  mean_ += step * (score - mean_);
  if (seen_s_ > 0) {
    const double share = std::min(elapsed_s / std::min(seen_s_, kVarianceS), 1.0);
    variance_ += share * (std::pow(score - recent_mean_, 2) - variance_);
  }
  seen_s_ += elapsed_s;
  recent_mean_ += std::min(elapsed_s / std::min(seen_s_, kRecentS), 1.0) * (score - recent_mean_);
}

// With classes at m and -m, rest alone has the mean m, and taking turns adds up to m^2 to the
// variance. A drift can hide the first sign. The second is slow, the more so the nearer the classes
// are, so it counts only as far as its standard error allows.
double RestShare::share() const {
  const double m = spread_.rest_mean;
  if (m >= 0 || seen_s_ == 0) return 0;
  const double added = (variance_ - spread_.variance) / (m * m);
  const double squared_error = (4 * std::pow(spread_.variance / (m * m), 2) + 0.5) / seen_s_;
  const double trust = kAddedPriorVariance / (kAddedPriorVariance + squared_error);
  const double by_variance = 1 - (trust * added + 1 - trust) / kAddedByUse;
  return std::clamp(std::max(mean_ / m, by_variance), 0.0, 1.0);
}

}  // namespace ambula
