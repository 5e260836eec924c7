#include "ambula/training/tries.h"

#include <fmt/core.h>

#include <algorithm>

#include "ambula/training/constants.h"

namespace ambula {
namespace {

void apply_bonferroni(size_t n_tried, CrossValidation& result) {
  for (CrossValidation* stage : stages_of(result)) {
    stage->n_tried = n_tried;
    stage->uncorrected_p_value = stage->validation.p_value;
    stage->validation.p_value = std::min(n_tried * stage->validation.p_value, 1.0);
  }
}

void take_higher_p_value(const CrossValidation& other, CrossValidation& stage) {
  stage.uncorrected_p_value = stage.uncorrected_p_value.value_or(stage.validation.p_value);
  stage.validation.p_value = std::max(stage.validation.p_value, other.validation.p_value);
}

void store_p_values(const CrossValidation& result, Model& model) {
  model.validation.p_value = result.validation.p_value;
  if (model.motion) model.motion->validation.p_value = result.motion->validation.p_value;
}

}  // namespace

void account_for_tries(size_t n_tried, CrossValidation& result) {
  if (n_tried <= 1) return;
  apply_bonferroni(n_tried, result);
  result.warnings.push_back(fmt::format(
      "The p-value accounts for {} tries on these recordings. Alone it would be {:.4f}.", n_tried,
      *result.uncorrected_p_value));
}

TrainSummary train_as_one_of(size_t n_tried, const Dataset& data, const TrainOptions& options) {
  TrainSummary summary = train(data, options);
  CrossValidation& result = summary.cross_validation;
  account_for_tries(n_tried, result);
  store_p_values(result, summary.model);
  // If training chose a shorter window, the recipe's own window must pass the corrected test too.
  // The shorter one then does not count as a further try.
  if (n_tried > 1 && result.window_s != data.recipe.window.length_s)
    require_above_chance_too(data, options, summary);
  return summary;
}

void require_above_chance_too(const Dataset& data, const TrainOptions& options,
                              TrainSummary& summary) {
  CrossValidation other = cross_validate(data, {.fit = options.fit,
                                                .motion_from = motion_weights(options.from),
                                                .max_folds = kMaxTrainingFolds,
                                                .progress = options.progress});
  CrossValidation& result = summary.cross_validation;
  apply_bonferroni(result.n_tried, other);
  take_higher_p_value(other, result);
  if (other.motion && result.motion) take_higher_p_value(*other.motion, *result.motion);
  store_p_values(result, summary.model);
}

}  // namespace ambula
