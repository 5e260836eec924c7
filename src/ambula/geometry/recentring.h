// Covariances seen from their own mean, so that what differs between days and people drops out
// (Zanini et al. 2018; Yair et al. 2019).
#pragma once

#include <span>
#include <vector>

#include "ambula/geometry/riemann.h"

namespace ambula {

// A point that moves away from a fixed reference, and the tangent space there. Axes are carried
// along the geodesic, so weights that were fitted at one point hold at another. Only the
// constructor allocates.
class MovingReference {
 public:
  explicit MovingReference(const Matrix& home_whitener);

  // The tangent vector of a covariance at the fixed reference, and at the present point.
  void from_home(const Matrix& covariance, std::span<double> vector);
  void from_here(const Matrix& covariance, std::span<double> vector);

  // To the point that has this tangent vector at the fixed reference.
  void move_to(std::span<const double> vector);

  const Matrix& home_whitener() const { return home_; }

 private:
  Matrix home_;
  Matrix here_;
  Matrix log_;
  RiemannGeometry geometry_;
  SymmetricEigen eigen_;
};

}  // namespace ambula
