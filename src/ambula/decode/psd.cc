#include "ambula/decode/psd.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/classify/fisher.h"
#include "ambula/classify/lda.h"
#include "ambula/classify/qda.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/index_ranges.h"
#include "ambula/core/text.h"
#include "ambula/decode/typed_options.h"
#include "ambula/dsp/welch.h"

namespace ambula {
namespace {

constexpr double kSegmentS = 0.5;
// Spectra, and the Fisher scores that a model stores, end at the bin nearest to this frequency.
constexpr double kSpectrumTopHz = 48;
// This floor, in uV^2/Hz, keeps the log power of a flat channel finite.
constexpr double kPowerFloor = 1e-12;

enum class Discriminant { kLinear, kQuadratic };
enum class Reference { kAverage, kAsGiven };
constexpr CountOption kFeatureCount{"n_features", 8, 1, 200};
constexpr NumberOption kLowHz{"low_hz", 8, 2, kSpectrumTopHz};
constexpr NumberOption kHighHz{"high_hz", 30, 2, kSpectrumTopHz};
constexpr ChoiceOption<Discriminant, 2> kClassifier{"classifier", {"lda", "qda"}};
constexpr ChoiceOption<Reference, 2> kReference{"reference", {"average", "as_given"}};

// This keeps the conversion to an integer safe at any sampling rate.
constexpr double kMaxSegmentSamples = 1e6;

// Computes the log10 power spectrum of one column (a channel in a band) of a window, after
// subtracting the common average if asked to. Only the constructor allocates.
class Spectrum {
 public:
  Spectrum(const WindowShape& shape, bool subtracts_average)
      : shape_(shape),
        subtracts_average_(subtracts_average && shape.n_channels() > 1),
        samples_(std::max<size_t>(shape.n_samples, 2)),
        welch_(std::clamp<size_t>(
                   std::llround(std::min(kSegmentS * shape.sampling_rate_hz, kMaxSegmentSamples)),
                   2, samples_.size()),
               shape.sampling_rate_hz),
        averages_(shape.n_samples * shape.n_bands),
        logs_(std::min<size_t>(welch_.n_bins(),
                               std::max(kSpectrumTopHz / welch_.bin_width_hz() + 1.5, 2.0))) {}

  size_t n_bins() const { return logs_.size(); }
  double bin_width_hz() const { return welch_.bin_width_hz(); }

  void set_window(Window window) {
    window_ = window;
    const size_t n = shape_.n_channels();
    for (size_t i = 0; subtracts_average_ && i < averages_.size(); ++i)
      averages_[i] = std::accumulate(&window[i * n], &window[i * n] + n, 0.0F) / n;
  }

  // The result is valid until the next call.
  std::span<const double> log_power(size_t column) {
    for (size_t s = 0; s < shape_.n_samples; ++s)
      samples_[s] = window_[s * shape_.n_columns() + column] -
                    averages_[s * shape_.n_bands + column / shape_.n_channels()];
    const std::span<const double> density = welch_.density(samples_.data(), samples_.size());
    for (size_t k = 0; k < logs_.size(); ++k) logs_[k] = std::log10(density[k] + kPowerFloor);
    return logs_;
  }

 private:
  WindowShape shape_;
  bool subtracts_average_;
  std::vector<float> samples_;
  Welch welch_;
  std::vector<float> averages_;
  std::vector<double> logs_;
  Window window_;
};

// A feature is one bin of one column, and its index is column * n_bins + bin.
class PsdDecoder : public Decoder {
 public:
  explicit PsdDecoder(const DecoderSpec& spec)
      : spec_(spec),
        spectrum_(make_spectrum()),
        candidates_(find_candidates()),
        chosen_(spec.list("features").empty() ? std::min(kFeatureCount.of(spec), candidates_.size())
                                              : candidates_.size()),
        values_(chosen_.size()),
        fisher_(spec.shape.n_columns() * spectrum_.n_bins()),
        lda_(spec.n_classes, chosen_.size()),
        qda_(spec.n_classes, is_quadratic() ? chosen_.size() : 0) {}

  void fit(std::span<const Example> examples, const FitOptions& /*options*/) override {
    const Labels labels(examples, spec_.n_classes);
    Matrix all(examples.size(), fisher_.size());
    for_each_range(examples.size(), [&](IndexRange range) {
      Spectrum spectrum = make_spectrum();
      for (size_t i = range.begin; i < range.end; ++i) {
        spectrum.set_window(examples[i].window);
        for (size_t column = 0; column < spec_.shape.n_columns(); ++column)
          std::ranges::copy(spectrum.log_power(column), &all(i, column * spectrum.n_bins()));
      }
    });
    fisher_ = stable_fisher_scores(all, examples, spec_.n_classes);
    std::vector<size_t> ranked = candidates_;
    std::ranges::stable_sort(ranked, std::greater(),
                             [&](size_t feature) { return fisher_[feature]; });
    std::copy_n(ranked.begin(), chosen_.size(), chosen_.begin());
    std::ranges::sort(chosen_);
    Matrix features(examples.size(), chosen_.size());
    for (size_t i = 0; i < examples.size(); ++i) {
      for (size_t f = 0; f < chosen_.size(); ++f) features(i, f) = all(i, chosen_[f]);
    }
    is_quadratic() ? qda_.fit(features, labels)
                   : static_cast<void>(lda_ = fit_shrinkage_lda(features, labels));
  }

  void predict(Window window, std::span<double> probabilities) override {
    spectrum_.set_window(window);
    const size_t n_bins = spectrum_.n_bins();
    std::span<const double> logs;
    for (size_t f = 0; f < chosen_.size(); ++f) {
      if (f == 0 || chosen_[f] / n_bins != chosen_[f - 1] / n_bins)
        logs = spectrum_.log_power(chosen_[f] / n_bins);
      values_[f] = logs[chosen_[f] % n_bins];
    }
    is_quadratic() ? qda_.predict(values_, probabilities) : lda_.predict(values_, probabilities);
  }

  Tensors save() const override {
    Tensors tensors;
    tensors.arrays["features"] = {{chosen_.size()}, {chosen_.begin(), chosen_.end()}};
    tensors.arrays["fisher"] = {{spec_.shape.n_columns(), spectrum_.n_bins()}, fisher_};
    is_quadratic() ? qda_.save(tensors) : lda_.save(tensors);
    return tensors;
  }

  void load(const Tensors& tensors) override {
    fisher_ = tensors.values("fisher", {spec_.shape.n_columns(), spectrum_.n_bins()});
    const std::vector<double>& numbers = tensors.values("features", {chosen_.size()});
    for (size_t f = 0; f < chosen_.size(); ++f) {
      if (numbers[f] < 0 || numbers[f] >= fisher_.size())
        fail("the array 'features' names one that does not exist");
      chosen_[f] = static_cast<size_t>(numbers[f]);
    }
    is_quadratic() ? qda_.load(tensors) : lda_.load(tensors);
  }

  std::vector<std::string> features() const override {
    std::vector<std::string> names;
    names.reserve(chosen_.size());
    for (const size_t feature : chosen_) {
      names.push_back(
          fmt::format("{}:{:.3g}",
                      spec_.shape.channels[feature / spectrum_.n_bins() % spec_.shape.n_channels()],
                      feature % spectrum_.n_bins() * spectrum_.bin_width_hz()));
    }
    return names;
  }

 private:
  bool is_quadratic() const { return kClassifier.of(spec_) == Discriminant::kQuadratic; }
  Spectrum make_spectrum() const {
    return {spec_.shape, kReference.of(spec_) == Reference::kAverage};
  }

  size_t named_feature(const std::string& text) const {
    const auto [name, frequency] = split_once(text, ':');
    const auto& channels = spec_.shape.channels;
    const size_t channel =
        std::ranges::find(channels, normalise_channel_name(name)) - channels.begin();
    const double bin = std::round(parse_number(frequency).value_or(0) / spectrum_.bin_width_hz());
    if (channel == channels.size() || !(bin >= 1 && bin < spectrum_.n_bins()))
      fail("'{}' is no feature. Write CHANNEL:HZ, as in C3:12, with 2 to {:g} Hz and one of: {}.",
           text, (spectrum_.n_bins() - 1) * spectrum_.bin_width_hz(), join(channels));
    return channel * spectrum_.n_bins() + static_cast<size_t>(bin);
  }

  std::vector<size_t> find_candidates() const {
    std::vector<size_t> found;
    for (const std::string& text : spec_.list("features")) {
      if (std::ranges::count(found, named_feature(text)) > 0)
        fail("the feature '{}' is given twice. Give it once.", text);
      found.push_back(named_feature(text));
    }
    if (!found.empty()) return found;
    const auto bin_at = [&](const NumberOption& option) {
      return std::min<size_t>(std::llround(option.of(spec_) / spectrum_.bin_width_hz()),
                              spectrum_.n_bins() - 1);
    };
    const std::vector<std::string> allowed = spec_.list("candidates");
    for (size_t column = 0; column < spec_.shape.n_columns(); ++column) {
      const std::string& name = spec_.shape.channels[column % spec_.shape.n_channels()];
      if (!allowed.empty() && std::ranges::count(allowed, name, normalise_channel_name) == 0)
        continue;
      for (size_t bin = bin_at(kLowHz); bin <= bin_at(kHighHz); ++bin)
        found.push_back(column * spectrum_.n_bins() + bin);
    }
    if (found.empty())
      fail(
          "the decoder 'psd' has no feature to choose from. Put low_hz below high_hz, and name "
          "candidates that are among the channels.");
    return found;
  }

  DecoderSpec spec_;
  Spectrum spectrum_;
  std::vector<size_t> candidates_;  // These are the features that fit() may choose from.
  std::vector<size_t> chosen_;
  std::vector<double> values_;
  std::vector<double> fisher_;  // It holds every feature's Fisher score.
  LinearClassifier lda_;
  Qda qda_;
};

}  // namespace

DecoderType psd_decoder() {
  return {.name = "psd",
          .default_bands_hz = {{2, 0}},
          .options = {kFeatureCount, kLowHz, kHighHz, kClassifier, kReference},
          .make = [](const DecoderSpec& spec) -> std::unique_ptr<Decoder> {
            return std::make_unique<PsdDecoder>(spec);
          },
          .lists = {"features", "candidates"}};
}

}  // namespace ambula
