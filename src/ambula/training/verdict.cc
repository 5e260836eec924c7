#include "ambula/training/verdict.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "ambula/core/text.h"
#include "ambula/dataset/still_rest.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"
#include "ambula/training/decision_time.h"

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

// More trials are asked for until the test of chance would be passed this often.
constexpr double kPower = 0.8;
// Below this z, which is p = 0.25, any number of trials would be a guess.
constexpr double kLeastZToExtrapolate = 0.67;

constexpr const char* kPractise =
    "Practise on cue with the study 'therapy', and train again on another day.";
// An attempt of therapy ends at its detection, which is sooner than a start at will would come.
constexpr double kShortestTellingAttemptS = 3.5;
constexpr double kLeastSpreadS = 0.2;  // Trials of a fixed length were not cut short.

bool has_short_attempts(const Dataset& data) {
  std::vector<double> lengths_s;
  for (const Trial& trial : data.trials) {
    if (trial.span.label > 0) lengths_s.push_back(trial.span.end_s - trial.span.onset_s);
  }
  const double short_s = quantile(lengths_s, 0.25);
  return short_s < kShortestTellingAttemptS && quantile(lengths_s, 1) - short_s > kLeastSpreadS;
}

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

// The test's z grows with the square root of the number of trials.
std::optional<size_t> more_trials_needed(size_t n_trials, double p_value) {
  if (!(p_value > 0 && p_value < 1)) return {};
  const double z = -normal_quantile(p_value);
  const double wanted_z = normal_quantile(kPower) - normal_quantile(Validation::kSignificance);
  if (!(z >= kLeastZToExtrapolate)) return {};
  return static_cast<size_t>(std::ceil(n_trials * (wanted_z * wanted_z / (z * z) - 1)));
}

TrainingVerdict judge_chance(const Dataset& data, const Model& model) {
  const Validation& weakest = model.weakest_validation();
  const bool is_of_walking = &weakest != &model.validation;
  const auto n_more =
      more_trials_needed((is_of_walking ? *data.motion : data).trials.size(), weakest.p_value);
  std::string reason = fmt::format(
      "The {} may be right only by chance (p = {:.3f}), so it may not move a real device.",
      !model.motion   ? "decoder"
      : is_of_walking ? "model for walking"
                      : "model for standing",
      weakest.p_value);
  if (n_more)
    reason += fmt::format(
        " If its accuracy holds, about {} more trials would show that it is not, "
        "counting each period of rest or imagery as one.",
        *n_more);
  TrainingVerdict verdict = advise_improvement(data, reason);
  verdict.n_more_trials = n_more;
  return verdict;
}

TrainingVerdict judge_trigger(const Dataset& data, const TriggerPoint& trigger) {
  const std::string text = fmt::format(
      "Expect an assist for {:.0f}% of the reaches, and after {:.0f}% of the cues without one.",
      100 * trigger.detections, 100 * trigger.false_assists);
  return trigger.detections < kMinHitFraction ? advise_improvement(data, text)
                                              : TrainingVerdict{kControl, text};
}

TrainingVerdict judge_control(const Dataset& data, const ExpectedControl& expected,
                              bool is_warm_start) {
  const SelfPacedScore& score = expected.score;
  const std::string hits = fmt::format("{:.0f}% of attempts", 100 * score.hit_fraction());
  if (score.hit_fraction() < kMinHitFraction) {
    if (!is_warm_start && has_short_attempts(data))
      return {kCuedPractice,
              "These attempts are too short to show how many would start the device, as those of "
              "therapy are. Let a test of control decide."};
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
  constexpr auto kNames =
      std::to_array<std::string_view>({"control", "more_trials", "more_rest", "mend_channel",
                                       "cued_practice", "calibrate", "faster_decoder"});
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
  if (summary.decision_time && !summary.decision_time->keeps_up)
    return {kFasterDecoder, describe(*summary.decision_time) +
                                " Make it lighter, or train for fewer decisions a second."};
  if (!is_above_chance) return judge_chance(data, model);
  if (const auto& timing = summary.cross_validation.timing; timing && timing->trigger)
    return judge_trigger(data, *timing->trigger);
  // A recipe with thresholds for its classes is for trials, where each cue starts the evidence
  // afresh. How it would fare in self-paced use says little about those.
  if (summary.expected_control && data.recipe.control.class_thresholds.empty())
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
