#include "ambula/model/fit.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "ambula/decode/registry.h"
#include "ambula/dsp/ica.h"
#include "ambula/model/folds.h"
#include "ambula/model/still_rest.h"

namespace ambula {
namespace {

constexpr const char* kProjectionName = "eyes.projection";

// The filters treat all channels alike, so a projection can come after them.
class WithoutEyes : public Decoder {
 public:
  WithoutEyes(const DecoderSpec& spec, Matrix projection)
      : decoder_(make_decoder(spec)),
        transposed_(std::move(projection)),
        frame_(spec.shape.n_channels()),
        window_(spec.shape.n_samples * spec.shape.n_columns()) {}

  void fit(std::span<const Example> examples, const FitOptions& options) override {
    std::deque<std::vector<float>> copies;
    const auto clean = [&](Window& window) {
      project(window);
      window = copies.emplace_back(window_);
    };
    std::vector<Example> cleaned(examples.begin(), examples.end());
    std::vector<Window> unlabelled(options.unlabelled.begin(), options.unlabelled.end());
    std::vector<Sweep> sweeps(options.sweeps.begin(), options.sweeps.end());
    for (Example& example : cleaned) clean(example.window);
    std::ranges::for_each(unlabelled, clean);
    for (Sweep& sweep : sweeps) std::ranges::for_each(sweep, clean);
    FitOptions inner = options;
    inner.unlabelled = unlabelled;
    inner.sweeps = sweeps;
    decoder_->fit(cleaned, inner);
  }

  void predict(Window window, std::span<double> probabilities) override {
    project(window);
    decoder_->predict(window_, probabilities);
  }

  void adapt(Window window, double elapsed_s) override {
    project(window);
    decoder_->adapt(window_, elapsed_s);
  }

  double drift() const override { return decoder_->drift(); }
  double steady_score() const override { return decoder_->steady_score(); }
  double log_odds_spread() const override { return decoder_->log_odds_spread(); }

  Tensors save() const override {
    Tensors tensors = decoder_->save();
    const Matrix projection = transposed(transposed_);
    tensors.arrays[kProjectionName] = {{frame_.size(), frame_.size()},
                                       {projection.values().begin(), projection.values().end()}};
    return tensors;
  }

  void load(const Tensors& tensors) override {
    const size_t n = frame_.size();
    transposed_ = transposed(Matrix(n, n, tensors.values(kProjectionName, {n, n})));
    decoder_->load(tensors);
  }

  std::vector<std::string> features() const override { return decoder_->features(); }

 private:
  void project(Window window) {
    for (size_t first = 0; first < window.size(); first += frame_.size()) {
      std::ranges::fill(frame_, 0);
      for (size_t c = 0; c < frame_.size(); ++c)
        add_scaled(window[first + c], transposed_.row(c), frame_);
      std::ranges::copy(frame_, &window_[first]);
    }
  }

  std::unique_ptr<Decoder> decoder_;
  Matrix transposed_;
  std::vector<double> frame_;
  std::vector<float> window_;
};

// From the stretches of those trials, since blinks come between the windows too.
Matrix fit_eyes(const Dataset& data, std::span<const size_t> trials) {
  const size_t n_channels = data.spec.shape.n_channels();
  const size_t width = n_channels + data.recipe.signal.eog.size();
  std::vector<float> frames;
  for (const size_t index : trials) {
    const Trial& trial = data.trials[index];
    const Run& run = data.runs[trial.run];
    const bool has_next = index + 1 < data.trials.size() &&
                          data.trials[index + 1].run == trial.run &&
                          std::ranges::count(trials, index + 1) > 0;
    const size_t first = trial.windows.front().n_frames - data.spec.shape.n_samples;
    const size_t end =
        has_next ? data.trials[index + 1].windows.front().n_frames - data.spec.shape.n_samples
                 : trial.windows.back().n_frames;
    if (first < end)
      frames.insert(frames.end(), run.unfiltered.begin() + first * width,
                    run.unfiltered.begin() + end * width);
  }
  return fit_eye_projection(frames, n_channels, width - n_channels,
                            data.spec.shape.sampling_rate_hz)
      .matrix;
}

std::vector<Sweep> sweeps_of(const Dataset& data, std::span<const size_t> trials) {
  std::vector<Sweep> sweeps;
  for (const size_t index : trials) {
    const Trial& trial = data.trials[index];
    const auto decisions = trial.span.label == 1
                               ? sweep_decisions(data.runs[trial.run], trial.span.event_s)
                               : std::nullopt;
    if (!decisions) continue;
    std::ranges::transform(*decisions, sweeps.emplace_back().begin(), [&](size_t i) {
      return data.window(trial.run, data.runs[trial.run].decisions[i]);
    });
  }
  return sweeps;
}

}  // namespace

std::optional<std::array<size_t, kSweepLength>> sweep_decisions(const Run& run, double onset_s) {
  constexpr double kNearS = 0.02;
  constexpr double kFarS = 0.1;
  std::array<size_t, kSweepLength> indices{};
  for (size_t i = 0; i < kSweepLength; ++i) {
    const double time_s = onset_s + sweep_time_s(i);
    const auto after =
        std::ranges::upper_bound(run.decisions, time_s + kNearS, {}, &WindowEnd::time_s);
    if (after == run.decisions.begin() || after[-1].n_frames == 0 ||
        after[-1].time_s < time_s - kFarS)
      return {};
    indices[i] = after - 1 - run.decisions.begin();
  }
  return indices;
}

std::unique_ptr<Decoder> fit_decoder(const Dataset& data, std::span<const size_t> trials,
                                     FitOptions options, std::optional<size_t> held_out_still_run) {
  const std::vector<Window> unlabelled = data.unlabelled_windows();
  const std::vector<Sweep> sweeps =
      decoder_type(data.spec.name).is_timed ? sweeps_of(data, trials) : std::vector<Sweep>();
  options.unlabelled = unlabelled;
  options.sweeps = sweeps;
  std::unique_ptr<Decoder> decoder =
      data.recipe.signal.eyes == EyeRemoval::kIca
          ? std::make_unique<WithoutEyes>(data.spec, transposed(fit_eyes(data, trials)))
          : make_decoder(data.spec);
  std::vector<Example> examples = data.examples(trials);
  std::ranges::copy(still_examples(data, trials, held_out_still_run), std::back_inserter(examples));
  decoder->fit(examples, options);
  return decoder;
}

std::unique_ptr<Decoder> load_decoder(const Recipe& recipe, const DecoderSpec& spec,
                                      const Tensors& weights) {
  std::unique_ptr<Decoder> decoder = recipe.signal.eyes == EyeRemoval::kIca
                                         ? std::make_unique<WithoutEyes>(spec, Matrix())
                                         : make_decoder(spec);
  decoder->load(weights);
  return decoder;
}

}  // namespace ambula
