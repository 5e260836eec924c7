#include "ambula/therapy/lab_scorer.h"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/python_decoder.h"
#include "ambula/recipe/recipe_code.h"
#include "ambula/therapy/learning.h"

namespace ambula {
namespace {

// The windows are stored after each trial, so they are thinned to keep that file small. Their band
// ends at 32 Hz, and neighbouring looks share most of their samples.
constexpr double kLeastRateHz = 100;
constexpr size_t kLooksPerExample = 3;
constexpr size_t kLeastOfEachClass = 8;  // Two whole trials give this many.
constexpr double kMaxLiveFitS = 30;      // The next cue waits meanwhile.
constexpr double kLeastProbability = 1e-4;

}  // namespace

DecoderSpec open_lab_decoder(const std::string& name, bool is_real_time) {
  Recipe recipe{.decoder = decoder_name(name)};
  if (!names_code(recipe))
    fail("{}: therapy has its own decoder. Leave this out, or give {}FILE.py.",
         setting("decoder", name), kPythonPrefix);
  require_code_allowed(recipe);
  pin_code(recipe);
  DecoderSettings limits;
  if (is_real_time)
    limits = {{kMaxDecisionS.name, kMaxLiveDecisionS}, {kMaxFitS.name, kMaxLiveFitS}};
  DecoderSpec spec{.name = recipe.decoder,
                   .settings = complete_settings(python_decoder(), limits),
                   .lists = recipe.decoder_lists,
                   .has_rest = true};
  PythonDecoder(spec).start();
  return spec;
}

std::vector<float> LabScorer::on_present_channels(const LabWindow& window) const {
  std::vector<float> present;
  for (size_t first = 0; first < window.size(); first += n_model_channels_) {
    for (const size_t place : places_) present.push_back(window[first + place]);
  }
  return present;
}

bool LabScorer::has_present_channels(const LabWindow& window) const {
  return std::ranges::all_of(places_, [&](size_t place) {
    return window[place] != 0 || window[n_model_channels_ + place] != 0;
  });
}

void LabScorer::begin_fit(const TherapyModel& model, const WindowShape& shape) {
  fitted_ = {};  // The last classifier's process is then free for the next.
  given_shape_ = shape;
  step_ = std::max<size_t>(1, static_cast<size_t>(shape.sampling_rate_hz / kLeastRateHz));
  spec_.shape = {shape.n_samples / step_, 1, shape.channels, shape.sampling_rate_hz / step_};
  n_model_channels_ = model.channels.size();
  places_ =
      each(shape.channels, [&](const std::string& name) { return place_of(model.channels, name); });
  lesson_.identity = {spec_.name, join(spec_.list(kCodeHashKey)), spec_.shape.sampling_rate_hz};

  std::vector<LabMemory::Example> examples;
  const bool suits = model.lab.identity.rate_hz == lesson_.identity.rate_hz;
  for (const auto& [window, is_catch] : model.lab.examples) {
    if (suits && window.size() == spec_.shape.n_samples * n_model_channels_ &&
        has_present_channels(window))
      examples.push_back({on_present_channels(window), is_catch});
  }
  const size_t n_catches = std::ranges::count(examples, true, &LabMemory::Example::is_catch);
  const bool can_fit = std::min(n_catches, examples.size() - n_catches) >= kLeastOfEachClass;
  const bool has_scored = model.lab.identity.sha256 == lesson_.identity.sha256;
  judge_ = can_fit && has_scored ? lab_detector_of(model) : Detector();

  const auto fit = [can_fit, seed = model.n_trials](const DecoderSpec& spec,
                                                    const std::vector<LabMemory::Example>& kept) {
    if (!can_fit) return std::shared_ptr<Decoder>();
    std::shared_ptr<Decoder> decoder = make_decoder(spec);
    const auto labelled = [](const LabMemory::Example& example) {
      return Example{example.window, example.is_catch ? 0U : 1U};
    };
    decoder->fit(each(kept, labelled), {.seed = seed});
    return decoder;
  };
  fitted_ = std::async(std::launch::async, fit, spec_, std::move(examples));
}

bool LabScorer::is_busy() const {
  return fitted_.valid() && fitted_.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
}

void LabScorer::begin_trial(Detector& detector) {
  fitted_.wait();
  detector.rest_score = judge_.rest_score;
  detector.threshold = judge_.threshold;
  lesson_ = {.identity = lesson_.identity};
  n_looks_ = 0;
  sum_ = 0;
}

double LabScorer::look(Window window) {
  const size_t n_samples = spec_.shape.n_samples;
  LabWindow kept(n_samples * n_model_channels_);
  for (size_t s = 0; s < n_samples; ++s) {
    const size_t given = given_shape_.n_samples - 1 - (n_samples - 1 - s) * step_;
    // Each frame begins with the widest band.
    const Window frame = window.subspan(given * given_shape_.n_columns());
    for (size_t c = 0; c < places_.size(); ++c) kept[s * n_model_channels_ + places_[c]] = frame[c];
  }
  const size_t look = n_looks_++;
  if (look % kLooksPerExample == 0) lesson_.windows.push_back(kept);
  const std::shared_ptr<Decoder>& decoder = fitted_.get();
  if (!decoder) return 0;
  std::array<double, 2> p{};
  decoder->predict(on_present_channels(kept), p);
  sum_ += std::log(std::max(p[1], kLeastProbability) / std::max(p[0], kLeastProbability));
  if (!lesson_.scores) lesson_.scores.emplace();
  (*lesson_.scores)[look] = sum_ / n_looks_;
  return sum_ / n_looks_;
}

}  // namespace ambula
