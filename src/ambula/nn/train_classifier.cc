#include "ambula/nn/train_classifier.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>

#include "ambula/core/error.h"
#include "ambula/core/parallel.h"
#include "ambula/nn/adam.h"

namespace ambula::nn {
namespace {

// Guessing costs ln(classes), a few units at most.
constexpr double kDivergedLoss = 100;

// Each class's weight, so that the mean over `chosen` is 1 if every class is present.
std::vector<double> class_weights(const LabelledExamples& examples, std::span<const size_t> chosen,
                                  size_t n_classes) {
  std::vector<double> weights(n_classes);
  for (const size_t example : chosen) ++weights[examples.labels[example]];
  for (double& weight : weights) weight = chosen.size() / (n_classes * std::max(weight, 1.0));
  return weights;
}

double held_out_loss(const Network& network, const LabelledExamples& examples) {
  const std::vector<size_t>& chosen = examples.held_out;
  const std::vector<double> weights = class_weights(examples, chosen, network.output().size());
  std::vector<double> losses(chosen.size());
  const size_t n_threads = thread_limit();
  parallel_for(n_threads, [&](size_t thread) {
    Workspace workspace(network);
    for (size_t i = thread; i < chosen.size(); i += n_threads) {
      examples.fill(chosen[i], workspace.input());
      const size_t label = examples.labels[chosen[i]];
      losses[i] = cross_entropy(workspace.infer(), label, weights[label], {});
    }
  });
  return std::accumulate(losses.begin(), losses.end(), 0.0) / chosen.size();
}

class Trainer {
 public:
  Trainer(Network& network, const LabelledExamples& examples, const TrainingOptions& options)
      : network_(network),
        examples_(examples),
        options_(options),
        weights_(class_weights(examples, examples.training, network.output().size())),
        order_(examples.training),
        backpropagation_(network, std::min(options.batch_size, order_.size()),
                         options.first_trained),
        optimisers_(network.size()),
        random_(options.seed, 1) {}

  // Gives the mean loss.
  double run_epoch(double learning_rate) {
    random_.shuffle(order_);
    // Batches of nearly equal size, since batch norm learns little from a last one of two examples.
    const size_t n_batches = (order_.size() + options_.batch_size - 1) / options_.batch_size;
    double total = 0;
    for (size_t b = 0; b < n_batches; ++b) {
      const size_t first = b * order_.size() / n_batches;
      total += step(std::span(order_).subspan(first, (b + 1) * order_.size() / n_batches - first),
                    learning_rate);
    }
    return total / n_batches;
  }

 private:
  double step(std::span<const size_t> batch, double learning_rate) {
    const double loss = backpropagation_.run(
        batch.size(), [&](size_t i, std::span<float> input) { examples_.fill(batch[i], input); },
        [&](size_t i, std::span<const float> logits, std::span<float> gradient) {
          const size_t label = examples_.labels[batch[i]];
          return cross_entropy(logits, label, weights_[label] / batch.size(), gradient);
        },
        random_.bits());
    for (size_t i = options_.first_trained; i < network_.size(); ++i) {
      optimisers_[i].step(network_[i].weights, backpropagation_.gradients()[i], learning_rate);
      network_[i].constrain();
    }
    return loss;
  }

  Network& network_;
  const LabelledExamples& examples_;
  const TrainingOptions& options_;
  std::vector<double> weights_;
  std::vector<size_t> order_;
  Backpropagation backpropagation_;
  std::vector<Adam> optimisers_;
  Random random_;
};

}  // namespace

double cross_entropy(std::span<const float> logits, size_t label, double weight,
                     std::span<float> gradient) {
  const double top = std::ranges::max(logits);
  double total = 0;
  for (const float logit : logits) total += std::exp(logit - top);
  for (size_t k = 0; k < gradient.size(); ++k)
    gradient[k] =
        static_cast<float>(weight * (std::exp(logits[k] - top) / total - (k == label ? 1 : 0)));
  return weight * (std::log(total) + top - logits[label]);
}

void train_classifier(Network& network, const LabelledExamples& examples,
                      const TrainingOptions& options) {
  using Clock = std::chrono::steady_clock;
  Trainer trainer(network, examples, options);
  std::optional<Tensors> best;
  double best_loss = HUGE_VAL;
  size_t best_number = 0;
  for (size_t number = 1;
       number <= options.n_epochs && (!best || number - best_number <= options.patience);
       ++number) {
    const double done = static_cast<double>(number - 1) / std::max<size_t>(options.n_epochs - 1, 1);
    const auto began = Clock::now();
    Epoch epoch{
        number, options.n_epochs,
        trainer.run_epoch(options.learning_rate * std::lerp(1.0, options.final_rate_share, done))};
    epoch.training_s = std::chrono::duration<double>(Clock::now() - began).count();
    epoch.n_examples = examples.training.size();
    if (!(epoch.training_loss < kDivergedLoss)) {
      fail(
          "Training diverged: the loss is {:g} in epoch {}. Lower learning_rate in the recipe's "
          "[decoder].",
          epoch.training_loss, number);
    }
    if (!examples.held_out.empty()) epoch.held_out_loss = held_out_loss(network, examples);
    if (epoch.held_out_loss && *epoch.held_out_loss < best_loss) {
      best = network.save();
      best_loss = *epoch.held_out_loss;
      best_number = number;
    }
    if (options.on_epoch) options.on_epoch(epoch);
  }
  if (best) network.load(*best);
}

}  // namespace ambula::nn
