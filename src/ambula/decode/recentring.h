// Covariances seen from their own mean, so that what differs between days and people drops out
// (Zanini et al. 2018; Yair et al. 2019).
#pragma once

#include <span>
#include <vector>

#include "ambula/decode/riemann.h"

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

// How a held-out score that rises with wanting to move was spread in calibration. It is 0 halfway
// between rest and the other classes.
struct ScoreSpread {
  double rest_mean = 0;  // 0 or below. It is 0 without a class of rest.
  double variance = 1;   // Within a class.
};

// Re-centring alone would take a long rest for the midpoint between the classes, and start the
// device. This says how far to put it back: 0 if the person has been moving half of the time, and
// 1 if they have only rested. Of two estimates it takes the one nearer to rest.
class RestShare {
 public:
  explicit RestShare(const ScoreSpread& spread = {}) : spread_(spread) {}

  // `step` is the share of the running mean that this score takes.
  void update(double score, double step, double elapsed_s);
  double share() const;

 private:
  ScoreSpread spread_;
  double mean_ = 0;
  double variance_ = 0;
  double recent_mean_ = 0;  // It has no prior, so that a new day's offset is not taken for spread.
  double seen_s_ = 0;
};

}  // namespace ambula
