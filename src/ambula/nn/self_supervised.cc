#include "ambula/nn/self_supervised.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/nn/activations.h"
#include "ambula/nn/batch_norm.h"
#include "ambula/nn/kernels.h"
#include "ambula/nn/linear.h"

namespace ambula::nn {
namespace {

// These are the widths of the embedding, and of the predictors' hidden layers.
constexpr size_t kEmbeddingSize = 32;
constexpr size_t kBottleneckSize = 16;
// The slow encoder moves this share of the way to the trained one at each step.
constexpr float kSlowShare = 0.01F;

// This keeps the cosine finite for a vector of zeros.
constexpr float kMinSquaredLength = 1e-12F;

void add_perceptron(Network& net, const std::string& name, size_t n_hidden) {
  net.add(name + "_hidden", dense(net.output(), n_hidden));
  net.add(name + "_norm", batch_norm(net.output()));
  net.add(name + "_relu", relu_layer(net.output()));
  net.add(name + "_out", dense(net.output(), kEmbeddingSize));
}

Network with_projector(Network net) {
  add_perceptron(net, "projector", kEmbeddingSize);
  net.add("embedding_norm", batch_norm(net.output()));
  return net;
}

Network with_predictors(Network net) {
  add_perceptron(net, "h", kBottleneckSize);
  add_perceptron(net, "g", kBottleneckSize);
  return net;
}

// Returns weight * (1 - cos(p, z)), and writes its gradient with respect to p.
double cosine_distance(std::span<const float> p, std::span<const float> z, double weight,
                       std::span<float> gradient) {
  const double p_squared = std::max(dot(p, p), kMinSquaredLength);
  const double lengths = std::sqrt(p_squared * std::max(dot(z, z), kMinSquaredLength));
  const double cosine = dot(p, z) / lengths;
  for (size_t i = 0; i < p.size(); ++i)
    gradient[i] = static_cast<float>(weight * (cosine * p[i] / p_squared - z[i] / lengths));
  return weight * (1 - cosine);
}

// Returns weight * mean((y - z)^2), and writes its gradient with respect to y.
double mean_square_error(std::span<const float> y, std::span<const float> z, double weight,
                         std::span<float> gradient) {
  double total = 0;
  for (size_t i = 0; i < y.size(); ++i) {
    const double error = y[i] - z[i];
    gradient[i] = static_cast<float>(2 * weight * error / y.size());
    total += error * error;
  }
  return weight * total / y.size();
}

}  // namespace

SelfSupervised::SelfSupervised(const std::function<Network()>& backbone, size_t max_batch,
                               uint64_t seed)
    : slow_(with_projector(backbone())),
      network_(with_predictors(with_projector(backbone()))),
      clean_(slow_, max_batch),
      views_(network_, 2 * max_batch) {
  // With one seed, the two encoders start with the same weights.
  slow_.initialise(seed);
  network_.initialise(seed);
}

// The views 2 i and 2 i + 1 both come from example i of the batch.
double SelfSupervised::loss(std::span<const size_t> batch, const FillInput& fill,
                            const Augment& augment, uint64_t seed) {
  clean_.forward(
      batch.size(), [&](size_t i, std::span<float> input) { fill(batch[i], input); }, seed);
  views_.forward(
      2 * batch.size(),
      [&](size_t view, std::span<float> input) {
        std::copy_n(clean_.value(view / 2, 0).data(), input.size(), input.data());
        Random random(seed, view + 1);
        augment(input, random);
      },
      seed);
  const double weight = 0.5 / batch.size();
  const size_t n_encoding = slow_.size();
  return views_.backward(
      [&](size_t view, std::span<const float> y, std::span<float> gradient) {
        return mean_square_error(y, clean_.value(view / 2, n_encoding), weight, gradient);
      },
      {network_.index_of("g_hidden"),
       [&](size_t view, std::span<const float> p, std::span<float> gradient) {
         return cosine_distance(p, views_.value(view ^ 1, n_encoding), weight, gradient);
       }});
}

void SelfSupervised::train(size_t n_examples, const FillInput& fill, const Augment& augment,
                           const TrainingOptions& options) {
  std::vector<size_t> examples(n_examples);
  std::iota(examples.begin(), examples.end(), 0);
  Descent descent(network_, views_, examples, options);
  for (size_t number = 1; number <= options.n_epochs; ++number) {
    Epoch epoch = descent.run_epoch(number, [&](std::span<const size_t> batch, uint64_t seed) {
      blend_weights(slow_, network_, slow_.size(), kSlowShare);
      return loss(batch, fill, augment, seed);
    });
    epoch.is_supervised = false;
    if (options.on_epoch) options.on_epoch(epoch);
  }
}

}  // namespace ambula::nn
