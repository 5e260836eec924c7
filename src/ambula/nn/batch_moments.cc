#include "ambula/nn/batch_moments.h"

#include <algorithm>
#include <cmath>

namespace ambula::nn {
namespace {

constexpr double kEpsilon = 1e-5;
constexpr double kMomentum = 0.1;

float inverse_deviation(double variance) {
  return static_cast<float>(1 / std::sqrt(variance + kEpsilon));
}

}  // namespace

void BatchMoments::initialise(std::span<float> weights, std::span<float> running) const {
  for (size_t i = 0; i < 2 * maps_.size(); ++i) {
    weights[i] = i < maps_.size() ? 1 : 0;
    running[i] = i < maps_.size() ? 0 : 1;
  }
}

void BatchMoments::pool(std::span<const Pass> batch, std::span<float> running) {
  const auto count = static_cast<double>(batch.size() * length_);
  for (size_t m = 0; m < maps_.size(); ++m) {
    const auto [mean, mean_square] = means(batch, m);
    const double variance = std::max(mean_square - mean * mean, 0.0);
    maps_[m] = {static_cast<float>(mean), inverse_deviation(variance)};
    running[m] += kMomentum * (mean - running[m]);
    running[maps_.size() + m] +=
        kMomentum * (variance * count / std::max(count - 1, 1.0) - running[maps_.size() + m]);
  }
}

Affine BatchMoments::normalisation(size_t map, bool is_training, std::span<const float> weights,
                                   std::span<const float> running) const {
  const Map moments =
      is_training ? maps_[map] : Map{running[map], inverse_deviation(running[maps_.size() + map])};
  const float gain = weights[map] * moments.inverse_deviation;
  return {gain, weights[maps_.size() + map] - gain * moments.mean};
}

void BatchMoments::pool_backward(std::span<const Pass> batch) {
  for (size_t m = 0; m < maps_.size(); ++m) {
    const auto [mean_g, mean_g_x] = means(batch, m);
    Map& map = maps_[m];
    map.mean_g = static_cast<float>(mean_g);
    map.mean_g_x_hat = static_cast<float>((mean_g_x - map.mean * mean_g) * map.inverse_deviation);
  }
}

void BatchMoments::write_weight_gradients(const Pass& pass, std::span<float> gradients) const {
  for (size_t m = 0; m < maps_.size(); ++m) {
    const float sum_g = pass.scratch[2 * m];
    gradients[m] = (pass.scratch[2 * m + 1] - maps_[m].mean * sum_g) * maps_[m].inverse_deviation;
    gradients[maps_.size() + m] = sum_g;
  }
}

// The whole gradient is gain * (g - mean(g) - x_hat mean(g x_hat)).
Affine BatchMoments::gradient_through_moments(size_t map, float gain) const {
  const Map& moments = maps_[map];
  const float slope = moments.mean_g_x_hat * moments.inverse_deviation;
  return {-gain * slope, gain * (slope * moments.mean - moments.mean_g)};
}

std::pair<double, double> BatchMoments::means(std::span<const Pass> batch, size_t map) const {
  const auto count = static_cast<double>(batch.size() * length_);
  std::pair<double, double> sums;
  for (const Pass& pass : batch) {
    sums.first += pass.scratch[2 * map];
    sums.second += pass.scratch[2 * map + 1];
  }
  return {sums.first / count, sums.second / count};
}

}  // namespace ambula::nn
