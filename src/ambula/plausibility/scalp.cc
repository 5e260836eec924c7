#include "ambula/plausibility/scalp.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ambula {
namespace {

constexpr double kLeastPowerUv2 = 1e-12;
// The quietest real recording that was measured has 2 uV.
constexpr double kLeastAmplitudeUv = 0.3;
constexpr double kLeastSlope = 0.5;
// With fewer channels, the electrodes may be too far apart to correlate.
constexpr size_t kDenseCapChannels = 10;
// With fewer channels, the median slope is too noisy to judge in a short measurement.
constexpr size_t kLeastChannels = 4;
constexpr double kLongMeasurementS = 1.5;
// The chance correlation lies this many standard deviations above the expected largest one.
constexpr double kMarginDeviations = 0.7;

double bandwidth_hz(size_t band) { return kMeterBandsHz[band][1] - kMeterBandsHz[band][0]; }

}  // namespace

double channel_slope(const Measurement& measurement, size_t channel) {
  const auto density = [&](size_t band) {
    return measurement.covariances[band](channel, channel) / bandwidth_hz(band) + kLeastPowerUv2;
  };
  return std::log(density(kLowBand) / density(kHighBand));
}

double best_correlation(const Matrix& covariance, size_t channel) {
  double best_square = 0;
  for (size_t other = 0; other < covariance.n_rows(); ++other) {
    const double product = covariance(channel, channel) * covariance(other, other);
    if (other != channel && product > 0)
      best_square =
          std::max(best_square, covariance(channel, other) * covariance(channel, other) / product);
  }
  return std::sqrt(best_square);
}

// Fisher's z of n independent samples has the deviation 1 / sqrt(n), and the largest of m normal
// values is near sqrt(2 log m). A band B hertz wide holds 2 B independent samples a second.
double chance_correlation(const Measurement& measurement) {
  const double n_independent = 2 * bandwidth_hz(kWideBand) * measurement.duration_s;
  return std::tanh((std::sqrt(2 * std::log(measurement.n_channels())) + kMarginDeviations) /
                   std::sqrt(n_independent));
}

double difference_variance(const Matrix& covariance, size_t a, size_t b) {
  return covariance(a, a) + covariance(b, b) - 2 * covariance(a, b);
}

double median_in_place(std::span<double> values) {
  const auto middle = values.begin() + values.size() / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

ScalpFeatures scalp_features(const Measurement& measurement, std::span<double> scratch) {
  const auto median_of = [&](const auto& feature) {
    for (size_t c = 0; c < scratch.size(); ++c) scratch[c] = feature(c);
    return median_in_place(scratch);
  };
  return {std::sqrt(median_of([&](size_t c) { return measurement.covariances[kWideBand](c, c); })),
          median_of([&](size_t c) { return channel_slope(measurement, c); }),
          median_of([&](size_t c) { return best_correlation(measurement.pattern, c); })};
}

bool is_too_faint(const ScalpFeatures& features) {
  return features.amplitude_uv < kLeastAmplitudeUv;
}

bool is_noise(const ScalpFeatures& features, const Measurement& measurement) {
  const bool is_long = measurement.duration_s >= kLongMeasurementS;
  if (measurement.n_channels() < kLeastChannels && !is_long) return false;
  const bool is_uncorrelated = features.correlation <= chance_correlation(measurement);
  const bool must_correlate = is_long && measurement.n_channels() >= kDenseCapChannels;
  return is_uncorrelated && (must_correlate || features.slope < kLeastSlope);
}

double common_mode_of(const Matrix& covariance, std::optional<size_t> without) {
  // A common average leaves only rounding in the mean, whose logarithm would wander.
  constexpr double kLeastCommonMode = 1e-3;
  constexpr double kLeastPowerAboutMean = 1e-30;
  const std::span<const double> values = covariance.values();
  size_t n = covariance.n_rows();
  double sum = std::accumulate(values.begin(), values.end(), 0.0);
  double power = trace(covariance);
  if (without) {
    const std::span<const double> row = covariance.row(*without);
    sum -= 2 * std::accumulate(row.begin(), row.end(), 0.0) - row[*without];
    power -= row[*without];
    --n;
  }
  if (n < 2) return 0;
  const double common = sum / (n * n);
  const double about_mean = std::max(power / n - common, kLeastPowerAboutMean);
  return std::log(std::max(common, 0.0) / about_mean + kLeastCommonMode);
}

}  // namespace ambula
