#include "ambula/linalg/log_quadrature.h"

#include <cmath>

namespace ambula {
namespace {

// With s = exp(u), log x is the integral over all u of s / (1 + s) - s / (x + s). The trapezoid
// rule errs by 4 pi exp(-2 pi^2 / step) on it (Trefethen and Weideman 2014). Each of its two
// endless tails is a geometric series, and is replaced by one pole that matches it to second order.
LogQuadrature trapezoid_rule() {
  constexpr double kStep = 1.6;
  constexpr double kFirstU = -14.5;
  const double ratio = std::exp(-kStep);
  LogQuadrature rule;
  double constant = 0;
  for (size_t k = 0; k < LogQuadrature::kPoles; ++k) {
    double shift = std::exp(kFirstU + kStep * static_cast<double>(k));
    double weight = kStep * shift;
    if (k == 0) {
      shift /= 1 + ratio;
      weight /= 1 - ratio;
    } else if (k + 1 == LogQuadrature::kPoles) {
      shift *= 1 + ratio;
      weight *= (1 + ratio) * (1 + ratio) / (1 - ratio);
    }
    rule.shifts[k] = static_cast<float>(shift);
    rule.weights[k] = static_cast<float>(weight);
    // The rule is made exact at a point at which its periodic error passes through its mean.
    constexpr double kExactU = kFirstU + 5 * kStep;
    constant += weight / (std::exp(kExactU) + shift) + kExactU / LogQuadrature::kPoles;
  }
  rule.constant = static_cast<float>(constant);
  return rule;
}

}  // namespace

const LogQuadrature& log_quadrature() {
  static const LogQuadrature kRule = trapezoid_rule();
  return kRule;
}

}  // namespace ambula
