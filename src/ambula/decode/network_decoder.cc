#include "ambula/decode/network_decoder.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "ambula/classify/labels.h"
#include "ambula/classify/linear_classifier.h"
#include "ambula/decode/input_scaling.h"
#include "ambula/decode/typed_options.h"
#include "ambula/nn/train_classifier.h"

namespace ambula {
namespace {

enum class Scaling { kByTraining, kByWindow };
constexpr CountOption kEpochs{kEpochsOption, 60, 1, 100'000};
constexpr CountOption kBatch{"batch", 32, 2, 4096};
constexpr NumberOption kLearningRate{"learning_rate", 1e-3, 1e-7, 1000};
constexpr NumberOption kFinalRateShare{"final_rate_share", 1, 0, 1};
constexpr CountOption kPatience{"patience", 15, 0, 100'000};
constexpr NumberOption kDropout{"dropout", 0.5, 0, 0.95};
constexpr ChoiceOption<Scaling, 2> kScaling{"scaling", {"training", "window"}};

// One trial in this many is held out for early stopping.
constexpr size_t kTrialsPerHeldOut = 5;

constexpr double kMaxKernelSamples = 65536.0;

// Returns a random fifth of each class's trials, or none if any class has fewer than five.
std::set<size_t> choose_held_out_trials(std::span<const Example> examples, size_t n_classes,
                                        uint64_t seed) {
  std::vector<std::set<size_t>> by_class(n_classes);
  for (const Example& example : examples) by_class[example.label].insert(example.trial);
  Random random(seed, 2);
  std::set<size_t> held_out;
  for (const std::set<size_t>& members : by_class) {
    if (members.size() < kTrialsPerHeldOut) return {};
    std::vector<size_t> trials(members.begin(), members.end());
    random.shuffle(trials);
    held_out.insert(trials.begin(), trials.begin() + trials.size() / kTrialsPerHeldOut);
  }
  return held_out;
}

class NetworkDecoder : public Decoder {
 public:
  NetworkDecoder(DecoderSpec spec, nn::Network network, size_t first_of_last_three,
                 Pretrain pretrain)
      : spec_(std::move(spec)),
        network_(std::move(network)),
        workspace_(network_),
        first_of_last_three_(first_of_last_three),
        pretrain_(std::move(pretrain)),
        scaling_({spec_.shape.n_columns(), spec_.shape.n_samples},
                 {.by_window = kScaling.of(spec_) == Scaling::kByWindow,
                  .keeps_time_first = network_.size() > 0 && network_[0].takes_time_first()}) {}

  void fit(std::span<const Example> examples, const FitOptions& options) override {
    static_cast<void>(Labels(examples, spec_.n_classes));  // This throws if a class has no example.
    if (options.from == nullptr) {
      scaling_.fit(examples);
      network_.initialise(options.seed);
    } else {
      load(*options.from);
      if (options.tune == Tune::kNone) return;
    }
    std::set<size_t> held_out;
    if (kPatience.of(spec_) > 0)
      held_out = choose_held_out_trials(examples, spec_.n_classes, options.seed);
    nn::LabelledExamples labelled{
        [&](size_t i, std::span<float> input) { scaling_.apply(examples[i].window, input); }};
    for (size_t i = 0; i < examples.size(); ++i) {
      labelled.labels.push_back(examples[i].label);
      (held_out.contains(examples[i].trial) ? labelled.held_out : labelled.training).push_back(i);
    }
    const bool is_partial = options.from != nullptr && options.tune == Tune::kLastThree;
    const nn::TrainingOptions training{.n_epochs = kEpochs.of(spec_),
                                       .batch_size = kBatch.of(spec_),
                                       .learning_rate = kLearningRate.of(spec_),
                                       .final_rate_share = kFinalRateShare.of(spec_),
                                       .patience = kPatience.of(spec_),
                                       .first_trained = is_partial ? first_of_last_three_ : 0,
                                       .seed = options.seed,
                                       .on_epoch = options.on_epoch};
    if (pretrain_ && options.from == nullptr) {
      std::vector<Window> windows(options.unlabelled.begin(), options.unlabelled.end());
      for (const size_t i : labelled.training) windows.push_back(examples[i].window);
      pretrain_(
          network_, windows.size(),
          [&](size_t i, std::span<float> input) { scaling_.apply(windows[i], input); }, training);
    }
    nn::train_classifier(network_, labelled, training);
  }

  void predict(Window window, std::span<double> probabilities) override {
    scaling_.apply(window, workspace_.input());
    std::ranges::copy(workspace_.infer(), probabilities.begin());
    softmax(probabilities);
  }

  Tensors save() const override {
    Tensors tensors = network_.save();
    scaling_.save(tensors);
    return tensors;
  }

  void load(const Tensors& tensors) override {
    network_.load(tensors);
    scaling_.load(tensors);
  }

 private:
  DecoderSpec spec_;
  nn::Network network_;
  nn::Workspace workspace_;
  size_t first_of_last_three_;
  Pretrain pretrain_;
  InputScaling scaling_;
};

}  // namespace

std::vector<DecoderOption> network_options() {
  return {kEpochs, kBatch, kLearningRate, kFinalRateShare, kPatience, kDropout, kScaling};
}

float dropout_rate_of(const DecoderSpec& spec) { return static_cast<float>(kDropout.of(spec)); }

size_t kernel_length(const WindowShape& shape, double duration_s) {
  return static_cast<size_t>(
      std::clamp(std::round(shape.sampling_rate_hz * duration_s), 1.0, kMaxKernelSamples));
}

std::unique_ptr<Decoder> network_decoder(const DecoderSpec& spec, nn::Network network,
                                         size_t first_of_last_three, Pretrain pretrain) {
  return std::make_unique<NetworkDecoder>(spec, std::move(network), first_of_last_three,
                                          std::move(pretrain));
}

}  // namespace ambula
