#include "ambula/training/train.h"

#include <algorithm>
#include <chrono>

#include "ambula/control/stopping.h"
#include "ambula/core/error.h"
#include "ambula/decode/registry.h"
#include "ambula/training/constants.h"
#include "ambula/training/decision_time.h"
#include "ambula/training/fit.h"
#include "ambula/training/model_of.h"
#include "ambula/training/rest_policy.h"
#include "ambula/training/thresholds.h"
#include "ambula/training/warm_start.h"

namespace ambula {

namespace {

// The short window responds sooner than the default one, and is noisier.
constexpr double kShortWindowS = 1.25;
constexpr double kShortSkipS = 0.25;

Model fit_model(const Dataset& data, FitOptions fit, const Progress& progress,
                TrainSummary& summary) {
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
  return model_of(data, decoder->save());
}

bool may_choose_window(const Dataset& data) {
  const DecoderType& type = decoder_type(data.spec.name);
  return !data.recipe.window.is_given && data.recipe.window.length_s > kShortWindowS &&
         !data.motion && !type.is_timed && !type.is_network;
}

// Fits and cross-validates both stages. The model has no thresholds yet.
TrainSummary fit_and_validate(const Dataset& data, const TrainOptions& options) {
  const Tensors* motion_from = motion_weights(options.from);
  TrainSummary summary;
  Model model;
  if (options.from != nullptr && options.fit.tune == Tune::kWarm) {
    summary = warm_start(data, options);
    model = model_of(data, summary.model.weights);
  } else {
    const auto fit = [&] { model = fit_model(data, options.fit, options.progress, summary); };
    const auto validate = [&](double log_odds_spread, std::function<void()> beside_folds) {
      summary.cross_validation =
          cross_validate(data, {.fit = options.fit,
                                .motion_from = motion_from,
                                .max_folds = kMaxTrainingFolds,
                                .predict_decisions = data.recipe.rest_class().has_value(),
                                .log_odds_spread = log_odds_spread,
                                .progress = options.progress,
                                .beside_folds = std::move(beside_folds)});
    };
    // A small network uses the cores better on whole fits than inside each batch. The folds need
    // the model's spread, but that is 1 unless a decoder calibrates its log odds.
    const bool is_network = decoder_type(data.spec.name).is_network;
    is_network ? validate(1, fit) : fit();
    if (const double spread = model.decoder()->log_odds_spread(); !is_network || spread != 1)
      validate(spread, nullptr);
  }
  model.validation = summary.cross_validation.validation;
  if (options.from != nullptr) {
    model.training_files = options.from->training_files;
    model.simulated |= options.from->simulated;
  }
  add_training_files(data, model);
  if (data.motion) {
    FitOptions fit = options.fit;
    fit.from = motion_from;
    model.motion.set(fit_model(*data.motion, fit, options.progress, summary));
    model.motion->validation = summary.cross_validation.motion->validation;
    add_training_files(*data.motion, model);
  }
  model.recipe.window.is_given = model.recipe.control.is_integrator_given = true;
  summary.decision_time = measure_decision_time(data, model);
  summary.model = std::move(model);
  return summary;
}

void warn_if_over_budget(const PolicyFit& fit, const ControlRecipe& control,
                         CrossValidation& validated) {
  if (!fit.keeps_budget) {
    validated.warnings.push_back(fmt::format(
        "Expect more false starts than {:g} a minute. {}", control.max_false_starts_per_min,
        control.start_threshold || control.is_integrator_given
            ? "Leave the integrator and the thresholds out of the recipe, for training to choose."
            : "Record more trials."));
  }
}

// The short window starts the device as surely as the long one, and stops it sooner.
TrainSummary train_to_follow_rest(const Dataset& given, const TrainOptions& options) {
  std::optional<Dataset> shorter;
  if (may_choose_window(given))
    shorter = view_with_shorter_windows(given, kShortWindowS, kShortSkipS);
  const Dataset& data = shorter ? *shorter : given;
  const ControlRecipe& control = data.recipe.control;
  TrainSummary summary = fit_and_validate(data, options);
  const PolicyFit fit = fit_rest_policy(Rehearsal(data, summary.cross_validation), control);
  summary.model.thresholds = fit.policy.thresholds;
  summary.model.recipe.control.integrator = fit.policy.integrator;
  summary.model.chosen = {shorter || (options.from != nullptr && options.from->chosen.window),
                          !control.is_integrator_given};
  summary.expected_control = fit.expected;
  warn_if_over_budget(fit, control, summary.cross_validation);
  return summary;
}

TrainSummary fit_thresholds_to_budget(const Dataset& data, TrainSummary first,
                                      const TrainOptions& options) {
  const ControlRecipe& control = data.recipe.control;
  std::vector<Rehearsal> rehearsals{Rehearsal(data, first.cross_validation)};
  std::vector<TrainSummary> summaries{std::move(first)};
  if (may_choose_window(data)) {
    const Dataset shorter = view_with_shorter_windows(data, kShortWindowS, kShortSkipS);
    TrainSummary summary = fit_and_validate(shorter, options);
    // Both windows must be above chance, or the short one would be a second try at that test.
    if (summary.model.validation.above_chance() && summaries[0].model.validation.above_chance()) {
      rehearsals.emplace_back(shorter, summary.cross_validation);
      summaries.push_back(std::move(summary));
    }
  }
  options.progress("Choosing thresholds", 0);
  const PolicyFit fit = fit_policy(rehearsals, control);
  TrainSummary summary = std::move(summaries[fit.rehearsal]);
  CrossValidation& validated = summary.cross_validation;
  Thresholds& thresholds = summary.model.thresholds.emplace(fit.policy.thresholds);
  summary.model.recipe.control.integrator = fit.policy.integrator;
  summary.model.chosen = {may_choose_window(data), !control.is_integrator_given};
  if (data.motion && !control.stop_threshold)
    thresholds.stop = fit_stop_in_motion(*data.motion, *validated.motion, fit.policy);
  if (validated.timing) return summary;
  if (!data.motion) summary.expected_control = fit.expected;
  warn_if_over_budget(fit, control, validated);
  return summary;
}

TrainSummary fit_thresholds_to_plateaus(const Dataset& data, TrainSummary summary) {
  const Policy policy{data.recipe.control.integrator,
                      fit_plateau_thresholds(data, summary.cross_validation)};
  summary.model.thresholds = policy.thresholds;
  if (data.motion) return summary;
  ExpectedControl& expected = summary.expected_control.emplace();
  expected.max_false_starts_per_min = data.recipe.control.max_false_starts_per_min;
  for (const SelfPacedScore& part : Rehearsal(data, summary.cross_validation).play(policy))
    expected.score += part;
  return summary;
}

}  // namespace

TrainSummary train(const Dataset& data, const TrainOptions& options) {
  if (data.recipe.signal.is_offline || (data.motion && data.motion->recipe.signal.is_offline))
    fail(
        "Offline filters see the future, so no model can use them. Remove `offline` from the "
        "recipe, or use `evaluate`.");
  if (follows_rest(data)) return train_to_follow_rest(data, options);
  TrainSummary summary = fit_and_validate(data, options);
  if (!data.recipe.rest_class()) return summary;
  const std::optional<Timing> timing = summary.cross_validation.timing;
  summary = data.recipe.control.threshold_method == ThresholdMethod::kRehearsal
                ? fit_thresholds_to_budget(data, std::move(summary), options)
                : fit_thresholds_to_plateaus(data, std::move(summary));
  if (timing && timing->trigger)
    summary.model.recipe.control.integrator.trigger_log_odds = timing->trigger->log_odds;
  if (timing && !timing->trigger)
    summary.cross_validation.warnings.emplace_back(
        "The trigger is not fitted, so it may often fire unasked. That takes the integrator "
        "'buffer', and pauses of over 6 s between the movements.");
  const Model& model = summary.model;
  if (const auto why = why_it_cannot_stop(model.recipe.control.integrator, model.thresholds->stop))
    summary.cross_validation.warnings.push_back(*why + " As it is, this model is for trials only.");
  return summary;
}

}  // namespace ambula
