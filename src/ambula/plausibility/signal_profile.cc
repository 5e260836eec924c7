#include "ambula/plausibility/signal_profile.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/plausibility/comparison.h"
#include "ambula/plausibility/scalp.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// This is enough to invert the covariance of a common average, which lacks one dimension.
constexpr double kShrinkage = 1e-4;
constexpr double kLowQuantile = 0.1;
constexpr double kHighQuantile = 0.9;
constexpr size_t kScalarCount = 6;
// If a larger share of the windows looks like no EEG, all of them are kept.
constexpr double kMostLeftOutShare = 0.5;

// These ranges are typical of real people, and serve a profile that has only a mean covariance.
// Levels and common modes are natural logarithms of power ratios.
constexpr double kTypicalLowLevel = -0.2;
constexpr double kTypicalHighLevel = 0.5;
constexpr double kTypicalCommonModeFall = 0.3;
constexpr double kTypicalCommonModeRise = 0.4;
constexpr double kTypicalLowFitShare = 0.85;
constexpr double kTypicalHighPowerRatio = 2;
// No window has a common mode this low, so it switches off the test for a fall.
constexpr double kUnreachableCommonMode = -20;
// A common mode under log(margin * shrinkage / n + floor) shows a common average reference.
constexpr double kCommonAverageMargin = 4;
constexpr double kCommonAverageFloor = 2e-3;

// A loud window counts no more than the median one, so that artefacts do not shape the mean.
Matrix robust_mean(std::span<const Measurement* const> windows, size_t band) {
  const auto traces =
      each(windows, [&](const Measurement* window) { return trace(window->covariances[band]); });
  const double usual = quantile(traces, 0.5);
  const size_t n = windows[0]->n_channels();
  Matrix mean(n, n);
  for (size_t i = 0; i < windows.size(); ++i) {
    const double weight = traces[i] > usual ? usual / traces[i] : 1;
    add_scaled(weight / windows.size(), windows[i]->covariances[band].values(), mean.values());
  }
  const double mean_variance = trace(mean) / n;
  scale(1 - kShrinkage, mean.values());
  for (size_t c = 0; c < n; ++c) mean(c, c) += kShrinkage * mean_variance;
  return mean;
}

void fit_ranges(std::span<const Measurement* const> windows, SignalProfile& profile) {
  ProfileComparison comparison(profile);
  const auto features =
      each(windows, [&](const Measurement* window) { return comparison.compare(*window); });
  const auto at = [&](double q, const auto& feature) {
    return quantile(each(features, feature), q);
  };
  for (size_t band = 0; band < kMeterBandsHz.size(); ++band)
    profile.low_levels.push_back(at(kLowQuantile, [&](const auto& f) { return f.levels[band]; }));
  profile.high_level = at(kHighQuantile, [](const auto& f) { return f.levels[kWideBand]; });
  profile.low_common_mode = at(kLowQuantile, &ComparedFeatures::common_mode);
  profile.high_common_mode = at(kHighQuantile, &ComparedFeatures::common_mode);
  for (size_t c = 0; c < windows[0]->n_channels(); ++c) {
    const auto power_uv2 = [&](const Measurement* window) {
      return window->covariances[kWideBand](c, c);
    };
    profile.low_fits.push_back(at(kLowQuantile, [&](const auto& f) { return f.fits[c]; }));
    profile.high_powers_uv2.push_back(quantile(each(windows, power_uv2), kHighQuantile));
  }
}

}  // namespace

SignalProfile fit_profile(std::span<const Measurement> windows) {
  if (windows.empty()) return {};
  std::vector<double> scratch(windows[0].n_channels());
  std::vector<const Measurement*> kept;
  for (const Measurement& window : windows) {
    const ScalpFeatures features = scalp_features(window, scratch);
    if (!is_too_faint(features) && !is_noise(features, window)) kept.push_back(&window);
  }
  SignalProfile profile{.shrinkage = kShrinkage,
                        .noise_share = 1 - static_cast<double>(kept.size()) / windows.size()};
  if (profile.noise_share > kMostLeftOutShare)
    kept = each(windows, [](const auto& window) { return &window; });
  for (size_t band = 0; band < kMeterBandsHz.size(); ++band) {
    const double power_uv2 = trace(profile.covariances.emplace_back(robust_mean(kept, band)));
    if (!(power_uv2 > 0 && std::isfinite(power_uv2))) return {};
  }
  const auto slope = [&](const Measurement* window) {
    return scalp_features(*window, scratch).slope;
  };
  profile.low_slope = quantile(each(kept, slope), kLowQuantile);
  fit_ranges(kept, profile);
  return profile;
}

SignalProfile profile_from_covariance(Matrix covariance, double shrinkage) {
  const size_t n = covariance.n_rows();
  Measurement usual(n);
  usual.pattern = usual.covariances[kWideBand] = covariance;
  SignalProfile profile{.covariances = {std::move(covariance)}, .shrinkage = shrinkage};
  const ComparedFeatures features = ProfileComparison(profile).compare(usual);
  profile.low_levels = {kTypicalLowLevel};
  profile.high_level = kTypicalHighLevel;
  profile.low_common_mode = features.common_mode - kTypicalCommonModeFall;
  // After a common average reference, the stored covariance's common mode comes from shrinkage
  // alone. A window's is measured without shrinkage, and would always seem to have fallen.
  if (features.common_mode < std::log(kCommonAverageMargin * shrinkage / n + kCommonAverageFloor))
    profile.low_common_mode = kUnreachableCommonMode;
  profile.high_common_mode = features.common_mode + kTypicalCommonModeRise;
  for (size_t c = 0; c < n; ++c) {
    profile.low_fits.push_back(kTypicalLowFitShare * features.fits[c]);
    profile.high_powers_uv2.push_back(kTypicalHighPowerRatio * usual.pattern(c, c));
  }
  return profile;
}

void save_profile(const SignalProfile& profile, const std::string& prefix, Tensors& tensors) {
  if (!profile.is_known()) return;
  const auto put = [&](const char* name, const std::vector<double>& values) {
    tensors.arrays[prefix + name] = {{values.size()}, values};
  };
  const size_t n = profile.low_fits.size();
  Tensor& stacked = tensors.arrays[prefix + "covariances"] = {{profile.covariances.size(), n, n}};
  for (const Matrix& covariance : profile.covariances)
    std::ranges::copy(covariance.values(), std::back_inserter(stacked.values));
  put("low_levels", profile.low_levels);
  put("low_fits", profile.low_fits);
  put("high_powers_uv2", profile.high_powers_uv2);
  put("scalars", {profile.shrinkage, profile.high_level, profile.low_common_mode,
                  profile.high_common_mode, profile.low_slope, profile.noise_share});
}

SignalProfile load_profile(const Tensors& tensors, const std::string& prefix, size_t n_channels) {
  if (!tensors.arrays.contains(prefix + "covariances")) return {};
  const size_t n_bands = tensors.at(prefix + "low_levels").values.size();
  if (n_bands < 1 || n_bands > kMeterBandsHz.size())
    fail("its signal profile has {} bands", n_bands);
  for (const auto& [name, array] : tensors.arrays) {
    const size_t n_values =
        std::accumulate(array.shape.begin(), array.shape.end(), size_t{1}, std::multiplies());
    if (n_values != array.values.size()) fail("its array '{}' does not fill its shape", name);
  }
  const std::vector<double>& scalars = tensors.values(prefix + "scalars", {kScalarCount});
  SignalProfile profile{
      .shrinkage = scalars[0],
      .low_levels = tensors.values(prefix + "low_levels", {n_bands}),
      .high_level = scalars[1],
      .low_common_mode = scalars[2],
      .high_common_mode = scalars[3],
      .low_slope = scalars[4],
      .noise_share = scalars[5],
      .low_fits = tensors.values(prefix + "low_fits", {n_channels}),
      .high_powers_uv2 = tensors.values(prefix + "high_powers_uv2", {n_channels})};
  const std::span<const double> stacked =
      tensors.values(prefix + "covariances", {n_bands, n_channels, n_channels});
  for (size_t band = 0; band < n_bands; ++band)
    profile.covariances.emplace_back(n_channels, n_channels,
                                     stacked.subspan(band * n_channels * n_channels));
  return profile;
}

}  // namespace ambula
