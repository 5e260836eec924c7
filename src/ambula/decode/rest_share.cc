#include "ambula/decode/rest_share.h"

#include <algorithm>
#include <cmath>

namespace ambula {
namespace {

// These are the memories of the recent mean, and of the variance around it. They are long compared
// with a trial, and short compared with drift.
constexpr double kRecentS = 40;
constexpr double kVarianceS = 180;
// Ordinary use adds this much variance, in units of m^2 (see share()). It is well under 1, since a
// window that straddles a change of class has an intermediate score.
constexpr double kAddedByUse = 0.5;
// The estimate of the added variance is shrunk towards a prior with a mean of 1 and this variance.
constexpr double kAddedPriorVariance = 0.08;

// After t seconds, that estimate's squared standard error is taken as (factor * v^2 + offset) / t,
// where v is the variance within a class in units of m^2.
constexpr int kErrorFactorS = 4;
constexpr double kErrorOffsetS = 0.5;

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

// Let rest score m and movement -m. There are then two signs that the person only rests: the mean
// score is m, and the variance lacks the extra, of up to m^2, that alternating between the classes
// adds. Drift can hide the first sign. The second takes long to measure, and longer the closer the
// classes are, so it counts only as far as its standard error allows.
double RestShare::share() const {
  const double m = spread_.rest_mean;
  if (m >= 0 || seen_s_ == 0) return 0;
  const double added = (variance_ - spread_.variance) / (m * m);
  const double squared_error =
      (kErrorFactorS * std::pow(spread_.variance / (m * m), 2) + kErrorOffsetS) / seen_s_;
  const double trust = kAddedPriorVariance / (kAddedPriorVariance + squared_error);
  const double by_variance = 1 - (trust * added + 1 - trust) / kAddedByUse;
  return std::clamp(std::max(mean_ / m, by_variance), 0.0, 1.0);
}

}  // namespace ambula
