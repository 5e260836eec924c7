#include "ambula/plausibility/stand_in.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ambula/core/lists.h"
#include "ambula/linalg/product.h"
#include "ambula/linalg/symmetric_eigen.h"
#include "ambula/plausibility/band_meter.h"

namespace ambula {
namespace {

// This ratio is assumed for a profile that has only the wide band. What neighbours leave
// unexplained has a flatter spectrum than EEG.
constexpr double kUsualLowOverHighPower = 1.5;
constexpr int kBisectionSteps = 40;

Matrix part_of(const Matrix& matrix, std::span<const size_t> rows,
               std::span<const size_t> columns) {
  Matrix part(rows.size(), columns.size());
  for (size_t i = 0; i < rows.size(); ++i) {
    for (size_t j = 0; j < columns.size(); ++j) part(i, j) = matrix(rows[i], columns[j]);
  }
  return part;
}

// The power in a band of y[t] = pole y[t - 1] + e[t], for white e of unit variance.
double noise_power(double pole, size_t band, double sampling_rate_hz) {
  const auto cumulative = [&](double frequency_hz) {
    const double half_angle = std::numbers::pi * frequency_hz / sampling_rate_hz;
    return 2 / (std::numbers::pi * (1 - pole * pole)) *
           std::atan((1 + pole) / (1 - pole) * std::tan(half_angle));
  };
  return cumulative(kMeterBandsHz[band][1]) - cumulative(kMeterBandsHz[band][0]);
}

// Finds the pole that gives this ratio of power in the low and high bands. Bisection works, since
// the ratio rises with the pole.
double pole_for(double low_over_high_power, double sampling_rate_hz) {
  double least = 0;
  double most = std::exp(-2 * std::numbers::pi / sampling_rate_hz);  // A corner at 1 Hz.
  for (int step = 0; step < kBisectionSteps; ++step) {
    const double pole = (least + most) / 2;
    const double ratio = noise_power(pole, kLowBand, sampling_rate_hz) /
                         noise_power(pole, kHighBand, sampling_rate_hz);
    (ratio < low_over_high_power ? least : most) = pole;
  }
  return least;
}

}  // namespace

StandIn::StandIn(const SignalProfile& profile, std::span<const size_t> picks,
                 std::span<const size_t> failed, double sampling_rate_hz, double gain)
    : failed_places_(each(failed, [&](size_t c) { return picks[c]; })),
      gain_(gain),
      noise_(failed.size()) {
  std::vector<size_t> sound;
  for (size_t c = 0; c < picks.size(); ++c) {
    if (std::ranges::count(failed, c) == 0) sound.push_back(c);
  }
  sound_places_ = each(sound, [&](size_t c) { return picks[c]; });
  sound_.resize(sound.size());
  const Matrix& wide = profile.covariances[kWideBand];
  weights_ = solve_semidefinite(part_of(wide, sound, sound), part_of(wide, failed, sound));

  Matrix to_residuals(picks.size(), failed.size());
  for (size_t f = 0; f < failed.size(); ++f) {
    to_residuals(failed[f], f) = 1;
    for (size_t s = 0; s < sound.size(); ++s) to_residuals(sound[s], f) = -weights_(f, s);
  }
  const auto residuals = [&](size_t band) {
    return congruence(profile.covariances[band], to_residuals);
  };
  const bool has_bands = profile.covariances.size() == kMeterBandsHz.size();
  pole_ = pole_for(
      has_bands ? trace(residuals(kLowBand)) / trace(residuals(kHighBand)) : kUsualLowOverHighPower,
      sampling_rate_hz);
  const double unit_power = noise_power(pole_, kWideBand, sampling_rate_hz);
  mixing_ = SymmetricEigen(residuals(kWideBand)).apply([&](double power) {
    return std::sqrt(std::max(power, 0.0) / unit_power);
  });
}

void StandIn::apply(std::span<float> frame) {
  for (size_t s = 0; s < sound_.size(); ++s) sound_[s] = frame[sound_places_[s]];
  for (double& value : noise_) value = pole_ * value + random_.normal();
  for (size_t f = 0; f < failed_places_.size(); ++f) {
    frame[failed_places_[f]] =
        static_cast<float>(dot(weights_.row(f), sound_) + gain_ * dot(mixing_.row(f), noise_));
  }
}

}  // namespace ambula
