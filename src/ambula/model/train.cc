#include "ambula/model/train.h"

#include <chrono>
#include <filesystem>

#include "ambula/decode/registry.h"
#include "ambula/model/thresholds.h"

namespace ambula {

namespace {

// A generic model has dozens of recordings, and a fit for each would take hours.
constexpr size_t kMaxFolds = 6;

}  // namespace

TrainSummary train(const Dataset& data, const TrainOptions& options) {
  const bool can_control = data.recipe.rest_class().has_value();
  TrainSummary summary;
  summary.cross_validation = cross_validate(data, {.fit = options.fit,
                                                   .max_folds = kMaxFolds,
                                                   .predict_decisions = can_control,
                                                   .progress = options.progress});

  Model& model = summary.model;
  model = {.recipe = data.recipe,
           .sampling_rate_hz = data.spec.shape.sampling_rate_hz,
           .limits = data.signal_limits(),
           .validation = summary.cross_validation.validation,
           .simulated = data.simulated};
  if (options.from != nullptr) {
    model.training_files = options.from->training_files;
    model.simulated |= options.from->simulated;
  }
  for (const auto* runs : {&data.runs, &data.unlabelled_runs}) {
    for (const Run& run : *runs)
      model.training_files.push_back(
          {std::filesystem::path(run.name).filename(), run.samples_sha256});
  }
  if (can_control) {
    const ThresholdFit best = fit_thresholds(data, summary.cross_validation.move_probabilities);
    model.thresholds = best.thresholds;
    summary.expected_control = best.score;
  }

  options.progress("Fitting", 0);
  const std::vector<Window> unlabelled = data.unlabelled_windows();
  const auto began = std::chrono::steady_clock::now();
  const auto decoder = make_decoder(data.spec);
  FitOptions fit = options.fit;
  fit.unlabelled = unlabelled;
  double training_s = 0;
  fit.on_epoch = [&](const nn::Epoch& epoch) {
    if (epoch.is_supervised) {
      training_s += epoch.training_s;
      summary.n_epochs = epoch.number;
      summary.windows_per_second = epoch.number * epoch.n_examples / training_s;
    }
    options.progress("Fitting, " + describe(epoch),
                     static_cast<double>(epoch.number) / epoch.n_planned);
  };
  decoder->fit(data.examples(data.every_trial()), fit);
  summary.fit_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  model.weights = decoder->save();
  return summary;
}

}  // namespace ambula
