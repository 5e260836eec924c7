#include "ambula/model/train.h"

#include <algorithm>
#include <chrono>
#include <filesystem>

#include "ambula/core/error.h"
#include "ambula/model/fit.h"
#include "ambula/model/thresholds.h"

namespace ambula {

namespace {

// A generic model has dozens of recordings, and a fit for each would take hours.
constexpr size_t kMaxFolds = 6;

Model fit_model(const Dataset& data, const CrossValidation& validated, FitOptions fit,
                const Progress& progress, TrainSummary& summary) {
  progress("Fitting", 0);
  const auto began = std::chrono::steady_clock::now();
  double training_s = 0;
  fit.on_epoch = [&](const nn::Epoch& epoch) {
    if (epoch.is_supervised) {
      training_s += epoch.training_s;
      summary.n_epochs = epoch.number;
      summary.windows_per_second = epoch.number * epoch.n_examples / training_s;
    }
    progress("Fitting, " + describe(epoch), static_cast<double>(epoch.number) / epoch.n_planned);
  };
  const auto decoder = fit_decoder(data, data.every_trial(), fit);
  summary.fit_seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  return {.recipe = data.recipe,
          .sampling_rate_hz = data.spec.shape.sampling_rate_hz,
          .weights = decoder->save(),
          .limits = data.signal_limits(),
          .validation = validated.validation,
          .simulated = data.simulated};
}

void add_training_files(const Dataset& data, Model& model) {
  for (const auto* runs : {&data.runs, &data.unlabelled_runs}) {
    for (const Run& run : *runs) {
      if (std::ranges::count(model.training_files, run.samples_sha256,
                             &TrainingFile::samples_sha256) == 0)
        model.training_files.push_back(
            {std::filesystem::path(run.name).filename(), run.samples_sha256});
    }
  }
}

}  // namespace

TrainSummary train(const Dataset& data, const TrainOptions& options) {
  if (data.recipe.signal.is_offline ||
      (!data.motion.empty() && data.motion[0].recipe.signal.is_offline))
    fail(
        "Offline filters see the future, so no model can use them. Remove `offline` from the "
        "recipe, or use `evaluate`.");
  const bool can_control = data.recipe.rest_class().has_value();
  const Tensors* motion_from = motion_weights(options.from);
  TrainSummary summary;
  summary.cross_validation = cross_validate(data, {.fit = options.fit,
                                                   .motion_from = motion_from,
                                                   .max_folds = kMaxFolds,
                                                   .predict_decisions = can_control,
                                                   .progress = options.progress});
  Model model = fit_model(data, summary.cross_validation, options.fit, options.progress, summary);
  if (options.from != nullptr) {
    model.training_files = options.from->training_files;
    model.simulated |= options.from->simulated;
  }
  add_training_files(data, model);
  for (const Dataset& motion : data.motion) {
    FitOptions fit = options.fit;
    fit.from = motion_from;
    model.motion.push_back(
        fit_model(motion, summary.cross_validation.motion[0], fit, options.progress, summary));
    add_training_files(motion, model);
  }
  if (can_control) {
    const ThresholdFit best = fit_thresholds(data, summary.cross_validation);
    model.thresholds = best.thresholds;
    if (data.motion.empty() && !summary.cross_validation.timing)
      summary.expected_control = best.score;
  }
  summary.model = std::move(model);
  return summary;
}

}  // namespace ambula
