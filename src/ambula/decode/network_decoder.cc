#include "ambula/decode/network_decoder.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "ambula/classify/labels.h"
#include "ambula/classify/linear_classifier.h"
#include "ambula/decode/typed_options.h"
#include "ambula/nn/kernels.h"
#include "ambula/nn/train_classifier.h"

namespace ambula {
namespace {

enum class Scaling { kByTraining, kByWindow };
constexpr CountOption kEpochs{"epochs", 60, 1, 100'000};
constexpr CountOption kBatch{"batch", 32, 2, 4096};
constexpr NumberOption kLearningRate{"learning_rate", 1e-3, 1e-7, 1000};
constexpr NumberOption kFinalRateShare{"final_rate_share", 1, 0, 1};
constexpr CountOption kPatience{"patience", 15, 0, 100'000};
constexpr NumberOption kDropout{"dropout", 0.5, 0, 0.95};
constexpr ChoiceOption<Scaling, 2> kScaling{"scaling", {"training", "window"}};

// One trial in this many is held out for early stopping.
constexpr size_t kTrialsPerHeldOut = 5;

// A column with no more than this standard deviation in training is flat.
constexpr double kFlatUv = 1e-4;
// This keeps the scaling of a flat window finite.
constexpr float kVarianceFloor = 1e-6F;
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

// Shifts and scales the values to a mean of 0 and a variance of 1.
void normalise(std::span<float> values) {
  const float mean = nn::sum(values) / values.size();
  for (float& value : values) value -= mean;
  const float gain = 1 / std::sqrt(nn::dot(values, values) / values.size() + kVarianceFloor);
  for (float& value : values) value *= gain;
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
        means_uv_(spec_.shape.n_columns()),
        gains_(means_uv_.size()) {}

  void fit(std::span<const Example> examples, const FitOptions& options) override {
    static_cast<void>(Labels(examples, spec_.n_classes));  // This throws if a class has no example.
    if (options.from == nullptr) {
      fit_scaling(examples);
      network_.initialise(options.seed);
    } else {
      load(*options.from);
      if (options.tune == Tune::kNone) return;
    }
    std::set<size_t> held_out;
    if (kPatience.of(spec_) > 0)
      held_out = choose_held_out_trials(examples, spec_.n_classes, options.seed);
    nn::LabelledExamples labelled{
        [&](size_t i, std::span<float> input) { standardise(examples[i].window, input); }};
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
          [&](size_t i, std::span<float> input) { standardise(windows[i], input); }, training);
    }
    nn::train_classifier(network_, labelled, training);
  }

  void predict(Window window, std::span<double> probabilities) override {
    standardise(window, workspace_.input());
    std::ranges::copy(workspace_.infer(), probabilities.begin());
    softmax(probabilities);
  }

  Tensors save() const override {
    Tensors tensors = network_.save();
    tensors.arrays["input.means_uv"] = {{means_uv_.size()}, means_uv_};
    tensors.arrays["input.gains"] = {{gains_.size()}, gains_};
    return tensors;
  }

  void load(const Tensors& tensors) override {
    network_.load(tensors);
    means_uv_ = tensors.values("input.means_uv", {means_uv_.size()});
    gains_ = tensors.values("input.gains", {gains_.size()});
  }

 private:
  // Finds each column's mean, and the gain that gives it a variance of 1. A column that is flat in
  // training gets a gain of 0, so that the network ignores it in later use too.
  void fit_scaling(std::span<const Example> examples) {
    const size_t n_columns = gains_.size();
    const auto count = static_cast<double>(examples.size() * spec_.shape.n_samples);
    const auto column_means = [&](auto value_of) {
      std::vector<double> means(n_columns);
      for (const Example& example : examples) {
        for (size_t first = 0; first < example.window.size(); first += n_columns) {
          for (size_t c = 0; c < n_columns; ++c) means[c] += value_of(example.window[first + c], c);
        }
      }
      for (double& mean : means) mean /= count;
      return means;
    };
    means_uv_ = column_means([](double sample, size_t) { return sample; });
    gains_ = column_means(
        [&](double sample, size_t c) { return (sample - means_uv_[c]) * (sample - means_uv_[c]); });
    for (double& gain : gains_) gain = std::sqrt(gain) > kFlatUv ? 1 / std::sqrt(gain) : 0;
  }

  // Applies that scaling, and transposes [sample][column] into [column][sample].
  void standardise(Window window, std::span<float> input) const {
    const size_t n_samples = spec_.shape.n_samples;
    const size_t n_columns = gains_.size();
    nn::transpose(window.first(n_samples * n_columns), n_columns, input);
    for (size_t c = 0; c < n_columns; ++c) {
      const auto mean = static_cast<float>(means_uv_[c]);
      const auto gain = static_cast<float>(gains_[c]);
      for (float& value : nn::row(input, c, n_samples)) value = (value - mean) * gain;
      if (scales_each_window_) normalise(nn::row(input, c, n_samples));
    }
  }

  DecoderSpec spec_;
  nn::Network network_;
  nn::Workspace workspace_;
  size_t first_of_last_three_;
  Pretrain pretrain_;
  bool scales_each_window_ = kScaling.of(spec_) == Scaling::kByWindow;
  std::vector<double> means_uv_;
  std::vector<double> gains_;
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
