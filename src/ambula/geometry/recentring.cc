#include "ambula/geometry/recentring.h"

#include <cmath>

namespace ambula {

MovingReference::MovingReference(const Matrix& home_whitener)
    : home_(home_whitener),
      here_(home_whitener),
      log_(home_whitener),
      geometry_(home_whitener.n_rows()),
      eigen_(home_whitener.n_rows()) {}

void MovingReference::from_home(const Matrix& covariance, std::span<double> vector) {
  geometry_.tangent_vector(home_, covariance, vector);
}

void MovingReference::from_here(const Matrix& covariance, std::span<double> vector) {
  geometry_.tangent_vector(here_, covariance, vector);
}

void MovingReference::move_to(std::span<const double> vector) {
  from_vector(vector, log_);
  eigen_.decompose(log_);
  multiply(home_, eigen_.apply([](double value) { return std::exp(-value / 2); }), here_);
}

}  // namespace ambula
