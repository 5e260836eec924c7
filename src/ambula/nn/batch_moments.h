// The statistics of batch normalisation, for the layers that include it. See batch_norm.h.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// This is the function gain * x + shift.
struct Affine {
  float gain = 0;
  float shift = 0;
};

// Each example's scratch begins with two sums for each map. In the forward pass they are of x and
// x^2. In the backward pass they are of g and g x, where g is the gradient of the normalised map.
//
// `weights` are the scales and then the shifts. `running` are the means and then the variances.
class BatchMoments {
 public:
  explicit BatchMoments(Shape maps) : length_(maps.length), maps_(maps.n_maps) {}

  size_t n_sums() const { return 2 * maps_.size(); }
  void initialise(std::span<float> weights, std::span<float> running) const;

  // Finds the batch's mean and variance, and moves the running ones towards them.
  void pool(std::span<const Pass> batch, std::span<float> running);
  // Returns the function that normalises a map.
  Affine normalisation(size_t map, bool is_training, std::span<const float> weights,
                       std::span<const float> running) const;

  void pool_backward(std::span<const Pass> batch);
  void write_weight_gradients(const Pass& pass, std::span<float> gradients) const;
  // The gradient of x is gain * g, plus this function of x, which acts through the batch's mean and
  // variance. `gain` is that of normalisation().
  Affine gradient_through_moments(size_t map, float gain) const;

 private:
  // Here x_hat is x with a mean of 0 and a variance of 1.
  struct Map {
    float mean = 0;
    float inverse_deviation = 1;
    float mean_g = 0;
    float mean_g_x_hat = 0;
  };

  // Turns a map's two sums in each example's scratch into means over the whole batch.
  std::pair<double, double> means(std::span<const Pass> batch, size_t map) const;

  size_t length_;
  std::vector<Map> maps_;
};

}  // namespace ambula::nn
