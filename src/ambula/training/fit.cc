#include "ambula/training/fit.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/dataset/folds.h"
#include "ambula/dataset/still_rest.h"
#include "ambula/decode/registry.h"
#include "ambula/dsp/ica.h"

namespace ambula {
namespace {

// A time of a sweep takes the last decision that comes at most this much after it. That decision
// must not be more than kMaxEarlyS before it.
constexpr double kMaxLateS = 0.02;
constexpr double kMaxEarlyS = 0.1;

// Fits the ICA projection. It also uses the signal between consecutive training trials, since
// blinks come there too.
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
  std::array<size_t, kSweepLength> indices{};
  for (size_t i = 0; i < kSweepLength; ++i) {
    const double time_s = onset_s + sweep_time_s(i);
    const auto after =
        std::ranges::upper_bound(run.decisions, time_s + kMaxLateS, {}, &WindowEnd::time_s);
    if (after == run.decisions.begin() || after[-1].n_frames == 0 ||
        after[-1].time_s < time_s - kMaxEarlyS)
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
  std::unique_ptr<Decoder> decoder = data.recipe.signal.eyes == EyeRemoval::kIca
                                         ? decoder_without_eyes(data.spec, fit_eyes(data, trials))
                                         : make_decoder(data.spec_of_windows());
  std::vector<Example> examples = data.examples(trials);
  std::ranges::copy(still_examples(data, trials, held_out_still_run), std::back_inserter(examples));
  decoder->fit(examples, options);
  return decoder;
}

}  // namespace ambula
