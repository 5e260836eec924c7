#include "ambula/therapy/features.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/geometry/blind_spots.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr double kCovarianceRateHz = 128;
constexpr double kShrinkage = 0.01;
constexpr double kMemoryWindows = 60;
// A band's vector is shortened to this root mean square of its eigenvalues, so that no blink or
// twitch can outweigh the rest of a trial.
constexpr double kMostRadius = 1 / 1.5;
// As a multiple of the median component's rise. One real trial in a hundred reaches 15.
constexpr double kPopPower = 30;

// Returns the index of (row, column) in a tangent vector.
size_t place_in_triangle(size_t row, size_t column, size_t n) {
  if (row > column) std::swap(row, column);
  return row * n - row * (row + 1) / 2 + column;
}

}  // namespace

Features on_channels(std::span<const double> features, std::span<const std::string> from,
                     std::span<const std::string> to) {
  const auto places = each(from, [&](const std::string& name) { return place_of(to, name); });
  Features moved(n_features(to.size()));
  const double* next = features.data();
  for (size_t band = 0; band < kFeatureBands; ++band) {
    const std::span<double> vector =
        std::span(moved).subspan(band * tangent_vector_size(to.size()));
    for (size_t i = 0; i < from.size(); ++i) {
      for (size_t j = i; j < from.size(); ++j, ++next) {
        if (std::max(places[i], places[j]) < to.size())
          vector[place_in_triangle(places[i], places[j], to.size())] = *next;
      }
    }
  }
  return moved;
}

FeatureMeter::FeatureMeter(const WindowShape& shape)
    : n_channels_(shape.n_channels()),
      estimator_(shape, kCovarianceRateHz),
      eigen_(n_channels_),
      mean_logs_(shape.n_bands, Matrix(n_channels_, n_channels_)),
      whiteners_(mean_logs_) {}

void FeatureMeter::follow(Window window) {
  ++n_followed_;
  const double step = 1 / std::min<double>(n_followed_, kMemoryWindows);
  for (size_t band = 0; band < mean_logs_.size(); ++band) {
    eigen_.decompose(estimator_.shrunk(window, band, kShrinkage));
    const Matrix& log = eigen_.apply([](double value) { return std::log(value); });
    scale(1 - step, mean_logs_[band].values());
    add_scaled(step, log.values(), mean_logs_[band].values());
  }
}

void FeatureMeter::recentre() {
  for (size_t band = 0; band < mean_logs_.size(); ++band) {
    eigen_.decompose(mean_logs_[band]);
    whiteners_[band] = eigen_.apply([](double value) { return std::exp(-value / 2); });
  }
}

FeatureMeter::Measurement FeatureMeter::measure(Window window) {
  const size_t size = tangent_vector_size(n_channels_);
  Measurement result{Features(n_features(n_channels_))};
  const std::span<double> features = result.features;
  for (size_t band = 0; band < kTherapyBandsHz.size(); ++band) {
    eigen_.decompose(congruence(estimator_.shrunk(window, band, kShrinkage), whiteners_[band]));
    const std::span<const double> powers = eigen_.values();
    if (band == 0) result.has_pop = powers.back() > kPopPower * powers[powers.size() / 2];
    if (band == kFeatureBands) {
      result.muscle = std::log(mean(powers));
      continue;
    }
    to_vector(eigen_.apply([](double power) { return std::log(power); }),
              features.subspan(band * size, size));
  }
  remove_common_gain(n_channels_, features);
  const double radius = kMostRadius * std::sqrt(n_channels_);
  for (size_t band = 0; band < kFeatureBands; ++band) {
    const std::span<double> vector = features.subspan(band * size, size);
    scale(1 / std::max(1.0, std::sqrt(dot(vector, vector)) / radius), vector);
  }
  return result;
}

}  // namespace ambula
