#include "ambula/nn/descent.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include "ambula/core/error.h"

namespace ambula::nn {
namespace {

// A network that only guesses has a loss of a few units at most, so this much means divergence.
constexpr double kDivergedLoss = 100;

}  // namespace

Descent::Descent(Network& network, const Backpropagation& backpropagation,
                 std::vector<size_t> examples, const TrainingOptions& options)
    : network_(network),
      backpropagation_(backpropagation),
      options_(options),
      order_(std::move(examples)),
      optimisers_(network.size()),
      random_(options.seed, 1) {}

Epoch Descent::run_epoch(size_t number, const BatchLoss& batch_loss) {
  const auto began = std::chrono::steady_clock::now();
  const double done = static_cast<double>(number - 1) / std::max<size_t>(options_.n_epochs - 1, 1);
  const double learning_rate =
      options_.learning_rate * std::lerp(1.0, options_.final_rate_share, done);
  Epoch epoch{.number = number, .n_planned = options_.n_epochs, .n_examples = order_.size()};
  random_.shuffle(order_);
  // Batches have nearly equal sizes, since a last one of two examples would give batch norm poor
  // statistics.
  const size_t n_batches = (order_.size() + options_.batch_size - 1) / options_.batch_size;
  for (size_t b = 0; b < n_batches; ++b) {
    const size_t first = b * order_.size() / n_batches;
    const auto batch =
        std::span(order_).subspan(first, (b + 1) * order_.size() / n_batches - first);
    epoch.training_loss += batch_loss(batch, random_.bits()) / n_batches;
    for (size_t i = options_.first_trained; i < network_.size(); ++i) {
      optimisers_[i].step(network_[i].weights, backpropagation_.gradients()[i], learning_rate);
      network_[i].constrain();
    }
  }
  epoch.training_s =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  if (!(epoch.training_loss < kDivergedLoss)) {
    fail(
        "Training diverged: the loss is {:g} in epoch {}. Lower learning_rate in the recipe's "
        "[decoder].",
        epoch.training_loss, number);
  }
  return epoch;
}

}  // namespace ambula::nn
