#include "ambula/nn/train_classifier.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/core/parallel.h"

namespace ambula::nn {
namespace {

// Weights each class inversely to its size. The mean over `chosen` is 1 if every class is present.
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
  const std::vector<double> weights =
      class_weights(examples, examples.training, network.output().size());
  Backpropagation backpropagation(network, std::min(options.batch_size, examples.training.size()),
                                  options.first_trained);
  const auto batch_loss = [&](std::span<const size_t> batch, uint64_t seed) {
    backpropagation.forward(
        batch.size(), [&](size_t i, std::span<float> input) { examples.fill(batch[i], input); },
        seed);
    return backpropagation.backward(
        [&](size_t i, std::span<const float> logits, std::span<float> gradient) {
          const size_t label = examples.labels[batch[i]];
          return cross_entropy(logits, label, weights[label] / batch.size(), gradient);
        });
  };
  Descent descent(network, backpropagation, examples.training, options);
  std::optional<Tensors> best;
  double best_loss = HUGE_VAL;
  size_t best_number = 0;
  for (size_t number = 1;
       number <= options.n_epochs && (!best || number - best_number <= options.patience);
       ++number) {
    Epoch epoch = descent.run_epoch(number, batch_loss);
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
