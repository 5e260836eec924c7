// Re-centring expresses covariances relative to their own mean, which removes much of what differs
// between days and people (Zanini et al. 2018; Yair et al. 2019).
#pragma once

#include <span>
#include <vector>

#include "ambula/geometry/riemann.h"

namespace ambula {

// Holds two reference covariances: a fixed one, "home", and a movable one, "here", which starts at
// home. The axes of the tangent space are parallel-transported along the geodesic between them, so
// that weights fitted at one point hold at the other. Only the constructor allocates, and one
// thread at a time may use an object.
class MovingReference {
 public:
  // `home_whitener` is inverse_square_root() of the fixed reference, [channel][channel].
  explicit MovingReference(const Matrix& home_whitener);

  // These write the tangent vector of a covariance at the fixed reference, and at the movable one.
  // `vector` has tangent_vector_size() values.
  void from_home(const Matrix& covariance, std::span<double> vector);
  void from_here(const Matrix& covariance, std::span<double> vector);

  // Puts the movable reference at the point whose tangent vector at home is `vector`. With S that
  // vector as a symmetric matrix and W the home whitener, the new whitener is W exp(-S / 2).
  void move_to(std::span<const double> vector);

  const Matrix& home_whitener() const { return home_; }

 private:
  Matrix home_;  // home_ and here_ are the whiteners of the two references.
  Matrix here_;
  Matrix log_;
  RiemannGeometry geometry_;
  SymmetricEigen eigen_;
};

}  // namespace ambula
