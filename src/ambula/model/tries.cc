#include "ambula/model/tries.h"

#include <fmt/core.h>

#include <algorithm>

namespace ambula {
namespace {

// As many as train() uses.
constexpr size_t kMaxFolds = 6;

void multiply(size_t n_tried, CrossValidation& result) {
  result.n_tried = n_tried;
  result.uncorrected_p_value = result.validation.p_value;
  result.validation.p_value = std::min(n_tried * result.validation.p_value, 1.0);
  for (CrossValidation& motion : result.motion) multiply(n_tried, motion);
}

void raise_to(const CrossValidation& other, CrossValidation& result) {
  result.uncorrected_p_value = result.uncorrected_p_value.value_or(result.validation.p_value);
  result.validation.p_value = std::max(result.validation.p_value, other.validation.p_value);
  for (size_t m = 0; m < std::min(result.motion.size(), other.motion.size()); ++m)
    raise_to(other.motion[m], result.motion[m]);
}

void store_p_values(const CrossValidation& result, Model& model) {
  model.validation.p_value = result.validation.p_value;
  for (size_t m = 0; m < model.motion.size(); ++m)
    store_p_values(result.motion[m], model.motion[m]);
}

}  // namespace

void account_for_tries(size_t n_tried, CrossValidation& result) {
  if (n_tried <= 1) return;
  multiply(n_tried, result);
  result.warnings.push_back(fmt::format(
      "The p-value accounts for {} tries on these recordings. Alone it would be {:.4f}.", n_tried,
      *result.uncorrected_p_value));
}

TrainSummary train_as_one_of(size_t n_tried, const Dataset& data, const TrainOptions& options) {
  TrainSummary summary = train(data, options);
  CrossValidation& result = summary.cross_validation;
  account_for_tries(n_tried, result);
  store_p_values(result, summary.model);
  // A shorter window is no second draw as long as the first one passes the same, stricter test.
  if (n_tried > 1 && result.window_s != data.recipe.window.length_s)
    require_above_chance_too(data, options, summary);
  return summary;
}

void require_above_chance_too(const Dataset& data, const TrainOptions& options,
                              TrainSummary& summary) {
  CrossValidation other = cross_validate(data, {.fit = options.fit,
                                                .motion_from = motion_weights(options.from),
                                                .max_folds = kMaxFolds,
                                                .progress = options.progress});
  multiply(summary.cross_validation.n_tried, other);
  raise_to(other, summary.cross_validation);
  store_p_values(summary.cross_validation, summary.model);
}

}  // namespace ambula
