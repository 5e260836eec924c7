// Features that say how a window of signal differs from a calibration. C is the window's covariance
// and R the calibration's, both [channel][channel]. No feature inverts C, so short windows will do.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "ambula/linalg/product.h"
#include "ambula/plausibility/band_meter.h"
#include "ambula/plausibility/signal_profile.h"

namespace ambula {

struct ComparedFeatures {
  // For each band, the median of log(v' C v / v' R v) over the eigenvectors v of R. Imagery changes
  // a few of those. A gain of g moves them all by 2 log g.
  std::array<double, kMeterBandsHz.size()> levels{};
  // The standard deviation of those logarithms in the wide band. A gain does not change it.
  double spread = 0;
  // The log of the variance of the channels' mean, over the variance about that mean. A change of
  // reference alters only the former.
  double common_mode = 0;
  // Each channel's correlation with what the others predict for it, by regression in R.
  std::vector<double> fits;
  // The slope of the window's correlations on the calibration's, both about the channels' mean.
  // It is near 1 for EEG, and 0 for noise, however much of that the channels share. It is also 1 if
  // the calibration's correlations are too weak to tell, or the window's too strong for noise.
  double structure = 1;
};

using ChannelPair = std::array<size_t, 2>;

// Only the constructor allocates.
class ProfileComparison {
 public:
  // `profile` must be known. Only its covariances and its shrinkage are used.
  explicit ProfileComparison(const SignalProfile& profile);

  // The result is valid until the next call.
  const ComparedFeatures& compare(const Measurement& window);
  // Does the same at half the cost, without renewing the levels of the other bands.
  const ComparedFeatures& compare_wide_band(const Measurement& window);

  // Looks for swapped leads: two channels that the others predict badly, and predict well once they
  // have changed places. Returns nullopt if there are none, or under five channels in all.
  std::optional<ChannelPair> find_swap(const Measurement& window);

 private:
  void compare_levels(const Matrix& covariance, size_t band);
  // Returns the variance of a channel's residual from its regression on the others, divided by that
  // in the calibration, after the two channels of `swapped` have changed places.
  double misfit(const Matrix& covariance, size_t channel, ChannelPair swapped);

  double shrinkage_;
  std::vector<Matrix> axes_;  // For each band, one eigenvector a row.
  std::vector<std::vector<double>> axis_powers_;
  Matrix predictors_;  // [channel][weight of each other channel].
  std::vector<double> residual_variances_;
  Matrix structure_;  // The calibration's correlations, as structure_of() gives them.
  Matrix window_structure_;
  QuadraticForms forms_;
  std::vector<double> scratch_;
  std::vector<double> misfits_;
  ComparedFeatures features_;
};

}  // namespace ambula
