// Turns a window into the tangent vectors of all its bands' covariances.
//
// It does for every band what CovarianceEstimator::shrunk() and a MovingReference do, but with
// eight bands at a time in single precision (linalg/lane_matrix.h). Those two are its plain twin.
// They also take over for a band whose covariance is too near to singular for single precision.
#pragma once

#include <deque>
#include <span>
#include <vector>

#include "ambula/geometry/covariance.h"
#include "ambula/geometry/recentring.h"
#include "ambula/linalg/lane_matrix.h"

namespace ambula {

// `vectors` is [band][tangent_vector_size()] throughout. Only the constructor allocates, and one
// thread at a time may use an object.
class BandTangents {
 public:
  // There is a symmetric whitener for each band. See CovarianceEstimator for the other arguments.
  BandTangents(const WindowShape& shape, double least_rate_hz, double shrinkage,
               std::span<const Matrix> home_whiteners);

  // These three are those of MovingReference.
  void from_home(Window window, std::span<double> vectors);
  void from_here(Window window, std::span<double> vectors);
  void move_to(std::span<const double> vectors);

  std::vector<Matrix> home_whiteners() const;

 private:
  // Holds the transposed whiteners of up to eight bands. Spare lanes repeat the last band.
  struct Group {
    LaneMatrix home;
    LaneMatrix here;
  };

  void project(Window window, bool is_from_home, std::span<double> vectors);
  std::bitset<kMatrixLanes> take_logarithms(Window window, size_t group, bool is_from_home);
  void project_plainly(Window window, size_t band, bool is_from_home, std::span<double> vector);
  size_t band_in(size_t group, size_t lane) const;

  size_t n_bands_;
  size_t vector_size_;
  double shrinkage_;
  CovarianceEstimator estimator_;
  // The plain references are moved only when they are needed, to the point in `position_`.
  std::deque<MovingReference> references_;
  std::vector<double> position_;
  std::vector<bool> is_reference_stale_;
  std::vector<Group> groups_;  // It is empty if the shrinkage is too weak for single precision.
  LaneMatrix centred_;
  LaneMatrix matrix_;
  LaneMatrix half_whitened_;
  LaneFunctions functions_;
};

// Returns each band's whitener of the Riemannian mean of the windows' covariances, as
// riemannian_mean() would give it to within the distance `tolerance`.
std::vector<Matrix> mean_whiteners(std::span<const Window> windows, const WindowShape& shape,
                                   double least_rate_hz, double shrinkage, double tolerance);

}  // namespace ambula
