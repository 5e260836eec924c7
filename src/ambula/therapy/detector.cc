#include "ambula/therapy/detector.h"

#include <cmath>

namespace ambula {
namespace {

// With 0.5 every look would be as likely to fire in rest. A steeper boundary, as in O'Brien and
// Fleming's sequential test, saves most of the budget for the later and surer looks.
constexpr double kBoundaryPower = 0.75;

double signal_s(size_t look) { return kTherapyWindowS + look * kLookIntervalS; }

}  // namespace

double Detector::statistic(double score, size_t look) const {
  return (score - rest_score) * std::pow(signal_s(look) / signal_s(kLooks - 1), kBoundaryPower);
}

}  // namespace ambula
