#include "ambula/training/verdict.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "ambula/core/text.h"
#include "ambula/dataset/still_rest.h"

namespace ambula {
namespace {

using enum NextStep;

// Below these, people seldom feel in control.
constexpr double kMinHitFraction = 0.5;
constexpr double kMinAccuracy = 0.7;
// Among real runs with a lower AUC, only one in seven went on to hit in half of the attempts.
constexpr double kMinWarmStartAuc = 0.9;
// Beyond this many trials of each class, more on the same day seldom help.
constexpr size_t kAmpleTrials = 40;
// With less still rest than this, the verdict asks for more.
constexpr double kMinStillRestS = 50;
// These limit the counted rate of false starts and the upper end of its interval, as multiples of
// the budget.
constexpr double kMaxCountedRateInBudgets = 1.5;
constexpr double kMaxPossibleRateInBudgets = 4;

constexpr const char* kPractise =
    "Use cued practice with the enabling switch, and calibrate again on another day.";

TrainingVerdict advise_improvement(const Dataset& data, const std::string& reason) {
  if (!data.left_out_channels.empty()) {
    return {kMendChannel, fmt::format("{} Mend {}, and record another calibration.", reason,
                                      name_some(data.left_out_channels))};
  }
  size_t n_trials = SIZE_MAX;
  for (size_t label = 0; label < data.spec.n_classes; ++label)
    n_trials = std::min(n_trials, data.n_trials(label));
  if (n_trials < kAmpleTrials)
    return {kMoreTrials, reason + " Record more trials, and train on all of them."};
  return {kCuedPractice, fmt::format("{} {}", reason, kPractise)};
}

TrainingVerdict judge_control(const Dataset& data, const ExpectedControl& expected,
                              bool is_warm_start) {
  const SelfPacedScore& score = expected.score;
  const std::string hits = fmt::format("{:.0f}% of attempts", 100 * score.hit_fraction());
  if (score.hit_fraction() < kMinHitFraction) {
    const std::string reason = fmt::format("Only {} would start the device.", hits);
    if (is_warm_start) return {kCalibrate, reason + " Record a whole calibration."};
    return advise_improvement(data, reason);
  }
  const double budget = expected.max_false_starts_per_min;
  const auto interval = expected.false_starts_interval();
  if (interval && score.false_starts_per_min() > kMaxCountedRateInBudgets * budget) {
    return {kCuedPractice,
            fmt::format("It would start unasked {:.1f} times a minute, and {:g} is allowed. {}",
                        score.false_starts_per_min(), budget, kPractise)};
  }
  const bool has_still_rest = still_rest_s(data) >= kMinStillRestS;
  if (!has_still_rest || !interval || (*interval)[1] > kMaxPossibleRateInBudgets * budget) {
    return {kMoreRest,
            fmt::format("{} would start the device, but there was too little {}rest to tell how "
                        "often it starts unasked. Record the protocol 'still', and train with that "
                        "run too.",
                        hits, has_still_rest ? "" : "still ")};
  }
  return {kControl, fmt::format("Expect {} to start the device, and {:.1f} to {:.1f} false starts "
                                "a minute.",
                                hits, (*interval)[0], (*interval)[1])};
}

}  // namespace

std::string_view to_string(NextStep step) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"control", "more_trials", "more_rest", "mend_channel", "cued_practice", "calibrate"});
  return kNames[static_cast<size_t>(step)];
}

TrainingVerdict judge_training(const Dataset& data, const TrainSummary& summary) {
  const Model& model = summary.model;
  const bool is_above_chance = model.weakest_validation().above_chance();
  if (summary.warm_start_auc && (*summary.warm_start_auc < kMinWarmStartAuc || !is_above_chance)) {
    return {kCalibrate,
            fmt::format("The earlier model does not tell today's trials apart well enough (AUC "
                        "{:.2f}). Record a whole calibration.",
                        *summary.warm_start_auc)};
  }
  if (!is_above_chance) return advise_improvement(data, "The decoder may be right only by chance.");
  if (summary.expected_control)
    return judge_control(data, *summary.expected_control, summary.warm_start_auc.has_value());

  // A model for cued trials, or one with a motion stage, has no expected hits, so its accuracy
  // decides.
  double accuracy = model.validation.balanced_accuracy;
  if (model.motion) accuracy = std::min(accuracy, model.motion->validation.balanced_accuracy);
  const std::string reason =
      fmt::format("The decoder was right {:.0f}% of the time on held-out trials.", 100 * accuracy);
  if (accuracy < kMinAccuracy) return advise_improvement(data, reason);
  return {kControl, reason + " Its false starts were not measured."};
}

}  // namespace ambula
