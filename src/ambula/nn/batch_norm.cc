#include "ambula/nn/batch_norm.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "ambula/nn/kernels.h"

namespace ambula::nn {
namespace {

constexpr double kEpsilon = 1e-5;
constexpr double kMomentum = 0.1;

// The scratch holds two sums for each map. In the forward pass they are of x and x^2. In the
// backward pass they are of g and g x_hat, where g is the output's gradient and x_hat is the
// normalised input.
class BatchNorm : public Layer {
 public:
  explicit BatchNorm(Shape input)
      : Layer(input, input, 2 * input.n_maps), n_maps_(input.n_maps), batch_(n_maps_) {
    statistics.resize(2 * n_maps_);
  }

  size_t scratch_size() const override { return 2 * n_maps_; }
  bool needs_batch() const override { return true; }

  void initialise(Random& /*random*/) override {
    for (size_t i = 0; i < 2 * n_maps_; ++i) {
      weights[i] = i < n_maps_ ? 1 : 0;
      statistics[i] = i < n_maps_ ? 0 : 1;
    }
  }

  void measure(const Pass& pass) const override {
    for (size_t m = 0; m < n_maps_; ++m) {
      const auto x = row(pass.in, m, input().length);
      pass.scratch[2 * m] = sum(x);
      pass.scratch[2 * m + 1] = dot(x, x);
    }
  }

  void pool(std::span<const Pass> batch) override {
    const auto count = static_cast<double>(batch.size() * input().length);
    for (size_t m = 0; m < n_maps_; ++m) {
      const auto [mean, mean_square] = means(batch, m);
      const double variance = std::max(mean_square - mean * mean, 0.0);
      batch_[m] = {static_cast<float>(mean), inverse_deviation(variance)};
      statistics[m] += kMomentum * (mean - statistics[m]);
      statistics[n_maps_ + m] +=
          kMomentum * (variance * count / std::max(count - 1, 1.0) - statistics[n_maps_ + m]);
    }
  }

  void forward(const Pass& pass) const override {
    for (size_t m = 0; m < n_maps_; ++m) {
      const MapStatistics map =
          pass.is_training
              ? batch_[m]
              : MapStatistics{statistics[m], inverse_deviation(statistics[n_maps_ + m])};
      const float gain = weights[m] * map.inverse_deviation;
      const float shift = weights[n_maps_ + m] - gain * map.mean;
      for (size_t i = m * input().length, end = i + input().length; i < end; ++i)
        pass.out[i] = gain * pass.in[i] + shift;
    }
  }

  void measure_backward(const Pass& pass, std::span<const float> gradient) const override {
    for (size_t m = 0; m < n_maps_; ++m) {
      const auto g = row(gradient, m, input().length);
      pass.scratch[2 * m] = sum(g);
      pass.scratch[2 * m + 1] =
          (dot(g, row(pass.in, m, g.size())) - batch_[m].mean * pass.scratch[2 * m]) *
          batch_[m].inverse_deviation;
    }
  }

  void pool_backward(std::span<const Pass> batch) override {
    for (size_t m = 0; m < n_maps_; ++m)
      std::tie(batch_[m].mean_g, batch_[m].mean_gx) = means(batch, m);
  }

  // The input's gradient is scale / deviation * (g - mean(g) - x_hat mean(g x_hat)).
  void backward(const Pass& pass, const Gradients& gradients) const override {
    for (size_t m = 0; m < n_maps_; ++m) {
      gradients.weights[m] = pass.scratch[2 * m + 1];
      gradients.weights[n_maps_ + m] = pass.scratch[2 * m];
      if (gradients.in.empty()) continue;
      const MapStatistics map = batch_[m];
      const float gain = weights[m] * map.inverse_deviation;
      const float slope = map.mean_gx * map.inverse_deviation;
      for (size_t i = m * input().length, end = i + input().length; i < end; ++i) {
        gradients.in[i] = gain * (gradients.out[i] - map.mean_g - slope * (pass.in[i] - map.mean));
      }
    }
  }

 private:
  struct MapStatistics {
    float mean = 0;
    float inverse_deviation = 1;
    float mean_g = 0;
    float mean_gx = 0;
  };

  static float inverse_deviation(double variance) {
    return static_cast<float>(1 / std::sqrt(variance + kEpsilon));
  }

  // Turns a map's two sums in each example's scratch into means over the whole batch.
  std::pair<double, double> means(std::span<const Pass> batch, size_t map) const {
    const auto count = static_cast<double>(batch.size() * input().length);
    std::pair<double, double> result;
    for (const Pass& pass : batch) {
      result.first += pass.scratch[2 * map] / count;
      result.second += pass.scratch[2 * map + 1] / count;
    }
    return result;
  }

  size_t n_maps_;
  std::vector<MapStatistics> batch_;
};

}  // namespace

std::unique_ptr<Layer> batch_norm(Shape input) { return std::make_unique<BatchNorm>(input); }

}  // namespace ambula::nn
