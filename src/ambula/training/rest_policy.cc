#include "ambula/training/rest_policy.h"

#include <algorithm>
#include <cmath>

#include "ambula/decode/registry.h"

namespace ambula {
namespace {

constexpr double kSmoothingS = 1.1;

// Heights are deviations of the score above the level of rest. These keep about one false start a
// minute on the real recordings of docs/benchmarks.md, on which they were chosen.
constexpr double kLeastStartHeight = 2.65;
constexpr double kAboveCuedRest = 1.25;
constexpr double kRestDeviations = 1.5;  // Of the smoothed height in cued rest.
constexpr double kAboveStillRest = 1.65;
constexpr double kShareOfImagery = 0.72;  // Of the way from rest to it.
// A decoder that hardly tells imagery from rest also drifts more in rest. The start rises by
// whatever its separation lacks of this.
constexpr double kSoundSeparation = 1.1;
constexpr double kStopShare = 0.45;  // Of the way from rest to the start.
// False starts fall by a factor of e for each step of this height.
constexpr double kHeightPerLogRate = 0.3;
constexpr double kLeastBudgetPerMin = 0.001;

// A count of two or three false starts is often twice the true rate.
constexpr double kTrustInCount = 0.5;
constexpr double kRaisingStep = 0.1;
constexpr int kMostRaisings = 20;

double start_height(const Rehearsal::Heights& heights, double budget_per_min) {
  const double separation = heights.move - heights.rest;
  const double for_one_a_minute = std::max({kLeastStartHeight, heights.rest + kAboveCuedRest,
                                            heights.rest + kRestDeviations * heights.rest_deviation,
                                            heights.rest + kShareOfImagery * separation,
                                            heights.still.value_or(0) + kAboveStillRest}) +
                                  std::max(kSoundSeparation - separation, 0.0);
  return for_one_a_minute -
         kHeightPerLogRate * std::log(std::max(budget_per_min, kLeastBudgetPerMin));
}

Thresholds thresholds_at(double start, double rest, const ControlRecipe& control) {
  constexpr double kLeastGap = 0.01;
  if (control.start_threshold)
    start = Intention::height_of(std::min(*control.start_threshold, 0.999));
  Thresholds thresholds{control.start_threshold.value_or(Intention::evidence_at(start)),
                        Intention::evidence_at(rest + kStopShare * (start - rest))};
  thresholds.stop =
      control.stop_threshold.value_or(std::min(thresholds.stop, thresholds.start - kLeastGap));
  thresholds.start = std::max(thresholds.start, thresholds.stop + kLeastGap);
  return thresholds;
}

}  // namespace

bool follows_rest(const Dataset& data) {
  const ControlRecipe& control = data.recipe.control;
  if (control.is_integrator_given) return control.integrator.follows_rest && !data.motion;
  // Thresholds that a recipe gives without an integrator are meant for probabilities.
  return decoder_type(data.spec.name).has_steady_score && data.spec.has_rest &&
         data.spec.n_classes == 2 && !data.motion && !control.start_threshold &&
         !control.stop_threshold && control.threshold_method == ThresholdMethod::kRehearsal;
}

PolicyFit fit_rest_policy(const Rehearsal& rehearsal, const ControlRecipe& control) {
  const double rate_hz = control.integrator.rate_hz;
  PolicyFit fit;
  fit.policy.integrator =
      control.is_integrator_given
          ? control.integrator
          : IntegratorOptions{.kind = IntegratorKind::kLogOdds,
                              .rate_hz = rate_hz,
                              .alpha = std::min(std::exp(-1 / (kSmoothingS * rate_hz)), 0.999),
                              .follows_rest = true};
  const Rehearsal::Heights heights = rehearsal.mean_heights(fit.policy.integrator);
  const double budget_per_min = fit.expected.max_false_starts_per_min =
      control.max_false_starts_per_min;
  const double start = start_height(heights, budget_per_min);
  for (int n_raisings = 0; n_raisings <= kMostRaisings; ++n_raisings) {
    fit.policy.thresholds = thresholds_at(start + n_raisings * kRaisingStep, heights.rest, control);
    fit.expected.score = {};
    for (const SelfPacedScore& part : rehearsal.play(fit.policy)) fit.expected.score += part;
    fit.keeps_budget = kTrustInCount * fit.expected.score.false_starts_per_min() <= budget_per_min;
    if (fit.keeps_budget) break;
  }
  return fit;
}

}  // namespace ambula
