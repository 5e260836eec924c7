// Turns a second of EEG into what the therapy's decoder sees: for each band, the logarithm of the
// covariance, relative to the run's recent mean.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "ambula/geometry/covariance.h"
#include "ambula/geometry/riemann.h"

namespace ambula {

// The first seven are those of `auto`. The last only shows the activity of muscles.
inline constexpr std::array<std::array<double, 2>, 8> kTherapyBandsHz{
    {{8, 32}, {14, 32}, {6, 10}, {9, 13}, {12, 17}, {16, 24}, {22, 32}, {33, 45}}};
inline constexpr size_t kFeatureBands = 7;
inline constexpr double kTherapyWindowS = 1;

// Features are [band][tangent_vector_size()].
using Features = std::vector<double>;

constexpr size_t n_features(size_t n_channels) {
  return kFeatureBands * tangent_vector_size(n_channels);
}

// Returns the features of the channels `from` as those of the channels `to`. Pairs that `from`
// lacks get 0, which is their usual value.
Features on_channels(std::span<const double> features, std::span<const std::string> from,
                     std::span<const std::string> to);

// One thread at a time may use it.
class FeatureMeter {
 public:
  struct Measurement {
    Features features;
    double muscle = 0;     // The change of log power above 33 Hz, where the rhythms have little.
    bool has_pop = false;  // One spatial component is far louder than the rest, as at a loose lead.
  };

  // `shape` has the bands of kTherapyBandsHz.
  explicit FeatureMeter(const WindowShape& shape);

  // Adds a window to the reference, which is the log-Euclidean mean of the last minute's windows.
  void follow(Window window);
  void forget() { n_followed_ = 0; }
  size_t n_followed() const { return n_followed_; }
  // Makes measure() use the reference as it is now.
  void recentre();
  // The features are the same for any gain on all channels.
  Measurement measure(Window window);

  // One for each band, as of the last recentre().
  std::span<const Matrix> whiteners() const { return whiteners_; }

 private:
  size_t n_channels_;
  CovarianceEstimator estimator_;
  SymmetricEigen eigen_;
  std::vector<Matrix> mean_logs_;
  std::vector<Matrix> whiteners_;
  size_t n_followed_ = 0;
};

}  // namespace ambula
