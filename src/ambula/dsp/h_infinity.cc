#include "ambula/dsp/h_infinity.h"

#include <algorithm>

#include "ambula/linalg/matrix.h"

namespace ambula {
namespace {

// The symbols are those of the formulas in the header. Gamma bounds the gain from disturbances to
// the error of the estimate.
constexpr double kGamma = 1.15;
constexpr double kDrift = 1e-9;    // This is q, which lets the weights keep changing.
constexpr double kInitialP = 0.1;  // P starts as this multiple of the identity.

}  // namespace

HInfinity::HInfinity(size_t n_references, size_t n_channels)
    : r_(n_references + 1, 1),
      u_(r_.size()),
      p_(r_.size() * r_.size()),
      weights_(n_channels * r_.size()) {
  reset();
}

void HInfinity::reset() {
  std::ranges::fill(weights_, 0);
  for (size_t i = 0; i < p_.size(); ++i) p_[i] = i % (r_.size() + 1) == 0 ? kInitialP : 0;
}

void HInfinity::apply(std::span<const double> references, std::span<double> frame) {
  const size_t n = r_.size();
  std::ranges::copy(references, r_.begin());
  for (size_t i = 0; i < n; ++i) u_[i] = dot(std::span(p_).subspan(i * n, n), r_);
  const double c = 1 - 1 / (kGamma * kGamma);
  const double d = 1 + c * dot(r_, u_);
  for (size_t channel = 0; channel < frame.size(); ++channel) {
    const std::span<double> w = std::span(weights_).subspan(channel * n, n);
    frame[channel] -= dot(r_, w);
    add_scaled(frame[channel] / d, u_, w);
  }
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < n; ++j) p_[i * n + j] += (i == j ? kDrift : 0) - c / d * (u_[i] * u_[j]);
  }
}

}  // namespace ambula
