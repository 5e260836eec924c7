#include "ambula/plausibility/comparison.h"

#include <algorithm>
#include <cmath>

#include "ambula/linalg/symmetric_eigen.h"
#include "ambula/plausibility/scalp.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr double kLeastPower = 1e-30;
// The ridge is this share of the mean variance. It keeps the regression from leaning on near copies
// of a channel.
constexpr double kRidge = 1e-3;
// The calibration's squared correlations must sum to more than this for `structure` to be measured.
// At this sum, noise moves the slope by about 0.15 in half a second.
constexpr double kLeastUsableStructure = 3;
// Half a second of noise has a mean squared correlation of about 0.04. A movement artefact has far
// more, in any pattern, and must not be taken for noise.
constexpr double kMostNoiseSquare = 0.15;
// A swapped channel's misfit is over this many times the median channel's, and over this many times
// its own once it is swapped back.
constexpr double kSwapMisfitRatio = 2;
// A swap is looked for among this many of the worst-fitting channels.
constexpr size_t kSuspects = 4;

// Fills `structure` with the channels' correlations after a common average reference, less the -1 /
// (n - 1) that independent noise has there. The diagonal is 0. `row_means` is scratch space.
void structure_of(const Matrix& covariance, std::span<double> row_means, Matrix& structure) {
  const size_t n = covariance.n_rows();
  for (size_t c = 0; c < n; ++c) row_means[c] = mean(covariance.row(c));
  const double grand_mean = mean(row_means);
  const auto centred = [&](size_t a, size_t b) {
    return covariance(a, b) - row_means[a] - row_means[b] + grand_mean;
  };
  for (size_t a = 0; a < n; ++a) {
    structure(a, a) = 0;
    for (size_t b = 0; b < a; ++b) {
      const double scale = std::sqrt(std::max(centred(a, a) * centred(b, b), kLeastPower));
      structure(a, b) = structure(b, a) = centred(a, b) / scale + 1.0 / (n - 1);
    }
  }
}

}  // namespace

ProfileComparison::ProfileComparison(const SignalProfile& profile)
    : shrinkage_(profile.shrinkage),
      structure_(profile.covariances[0]),
      window_structure_(structure_),
      forms_(structure_.n_rows()),
      scratch_(structure_.n_rows()),
      misfits_(scratch_),
      features_{.fits = scratch_} {
  for (const Matrix& covariance : profile.covariances) {
    const SymmetricEigen eigen(covariance);
    axes_.push_back(eigen.vectors());
    axis_powers_.emplace_back(eigen.values().begin(), eigen.values().end());
  }
  // With the precision P, a channel's regression on the others has the weights -P(c, k) / P(c, c).
  const Matrix& wide = profile.covariances[kWideBand];
  const double ridge = kRidge * trace(wide) / wide.n_rows();
  predictors_ = SymmetricEigen(wide).apply([&](double value) { return 1 / (value + ridge); });
  for (size_t c = 0; c < wide.n_rows(); ++c) {
    scale(-1 / predictors_(c, c), predictors_.row(c));
    predictors_(c, c) = 0;
  }
  structure_of(wide, scratch_, structure_);
  residual_variances_.assign(wide.n_rows(), 1);
  for (size_t c = 0; c < wide.n_rows(); ++c) residual_variances_[c] = misfit(wide, c, {c, c});
}

void ProfileComparison::compare_levels(const Matrix& covariance, size_t band) {
  const double mean_variance = trace(covariance) / covariance.n_rows();
  const std::span<const double> powers = forms_.of(axes_[band], covariance);
  for (size_t k = 0; k < scratch_.size(); ++k) {
    const double power = (1 - shrinkage_) * powers[k] + shrinkage_ * mean_variance;
    scratch_[k] =
        std::log(std::max(power, kLeastPower) / std::max(axis_powers_[band][k], kLeastPower));
  }
  if (band == kWideBand) features_.spread = std::sqrt(variance(scratch_));
  features_.levels[band] = median_in_place(scratch_);
}

const ComparedFeatures& ProfileComparison::compare(const Measurement& window) {
  for (size_t band = kWideBand + 1; band < axes_.size(); ++band)
    compare_levels(window.covariances[band], band);
  return compare_wide_band(window);
}

const ComparedFeatures& ProfileComparison::compare_wide_band(const Measurement& window) {
  compare_levels(window.covariances[kWideBand], kWideBand);
  features_.common_mode = common_mode_of(window.pattern);
  if (const double total = dot(structure_.values(), structure_.values());
      total > kLeastUsableStructure) {
    structure_of(window.pattern, scratch_, window_structure_);
    const double mean_square = dot(window_structure_.values(), window_structure_.values()) /
                               window_structure_.values().size();
    features_.structure = mean_square > kMostNoiseSquare
                              ? 1
                              : dot(window_structure_.values(), structure_.values()) / total;
  }
  const std::span<const double> predicted_variances = forms_.of(predictors_, window.pattern);
  for (size_t c = 0; c < features_.fits.size(); ++c) {
    features_.fits[c] =
        dot(predictors_.row(c), window.pattern.row(c)) /
        std::sqrt(std::max(predicted_variances[c] * window.pattern(c, c), kLeastPower));
  }
  return features_;
}

double ProfileComparison::misfit(const Matrix& covariance, size_t channel, ChannelPair swapped) {
  std::ranges::copy(predictors_.row(channel), scratch_.begin());
  scratch_[channel] = -1;
  std::swap(scratch_[swapped[0]], scratch_[swapped[1]]);
  double residual = 0;
  for (size_t c = 0; c < scratch_.size(); ++c)
    residual += scratch_[c] * dot(covariance.row(c), scratch_);
  return std::max(residual, kLeastPower) / residual_variances_[channel];
}

std::optional<ChannelPair> ProfileComparison::find_swap(const Measurement& window) {
  if (misfits_.size() <= kSuspects) return {};
  const std::span<const double> predicted_variances = forms_.of(predictors_, window.pattern);
  for (size_t c = 0; c < misfits_.size(); ++c) {
    misfits_[c] = (window.pattern(c, c) - 2 * dot(predictors_.row(c), window.pattern.row(c)) +
                   predicted_variances[c]) /
                  residual_variances_[c];
  }
  std::ranges::copy(misfits_, scratch_.begin());
  const double usual = median_in_place(scratch_);

  std::array<size_t, kSuspects> worst{};
  std::ranges::copy(misfits_, scratch_.begin());
  for (size_t& suspect : worst) {
    suspect = std::ranges::max_element(scratch_) - scratch_.begin();
    scratch_[suspect] = -HUGE_VAL;
  }
  for (size_t second = 1; second < kSuspects; ++second) {
    for (size_t first = 0; first < second; ++first) {
      const ChannelPair pair{std::min(worst[first], worst[second]),
                             std::max(worst[first], worst[second])};
      const auto is_mended = [&](size_t c) {
        return misfits_[c] > kSwapMisfitRatio * usual &&
               misfits_[c] > kSwapMisfitRatio * misfit(window.pattern, c, pair);
      };
      if (std::ranges::all_of(pair, is_mended)) return pair;
    }
  }
  return {};
}

}  // namespace ambula
