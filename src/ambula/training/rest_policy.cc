#include "ambula/training/rest_policy.h"

#include <algorithm>
#include <cmath>

#include "ambula/decode/registry.h"
#include "ambula/training/constants.h"

namespace ambula {
namespace {

// A height is the score above the level of rest, in standard deviations. The start is the highest
// of the five bounds below. They keep about one false start a minute on the real recordings of
// docs/benchmarks.md, on which they were chosen.
constexpr double kMinStartHeight = 2.65;
constexpr double kAboveCuedRest = 1.25;
// This counts standard deviations of the height in cued rest.
constexpr double kRestDeviations = 1.5;
constexpr double kAboveStillRest = 1.65;
constexpr double kShareOfImagery = 0.72;  // This is a share of the way from rest to imagery.
// A decoder that hardly tells imagery from rest also drifts more in rest. So if the two heights are
// closer than this, the start rises by the shortfall.
constexpr double kGoodSeparation = 1.1;
constexpr double kStopShare = 0.45;  // The stop lies this share of the way from rest to the start.
// False starts fall by a factor of e for each step of this height.
constexpr double kHeightPerLogRate = 0.3;
constexpr double kMinBudgetPerMin = 0.001;
// A given start threshold is capped at this, since an evidence of 1 has no finite height.
constexpr double kMaxStartEvidence = 0.999;

// While the rehearsal breaks the budget, the start height is raised by this step.
constexpr double kRaisingStep = 0.1;
constexpr int kMaxRaisings = 20;

double start_height(const Rehearsal::Heights& heights, double budget_per_min) {
  const double separation = heights.move - heights.rest;
  const double for_one_a_minute = std::max({kMinStartHeight, heights.rest + kAboveCuedRest,
                                            heights.rest + kRestDeviations * heights.rest_deviation,
                                            heights.rest + kShareOfImagery * separation,
                                            heights.still.value_or(0) + kAboveStillRest}) +
                                  std::max(kGoodSeparation - separation, 0.0);
  return for_one_a_minute -
         kHeightPerLogRate * std::log(std::max(budget_per_min, kMinBudgetPerMin));
}

Thresholds thresholds_at(double start, double rest, const ControlRecipe& control) {
  if (control.start_threshold)
    start = Intention::height_of(std::min(*control.start_threshold, kMaxStartEvidence));
  Thresholds thresholds{control.start_threshold.value_or(Intention::evidence_at(start)),
                        Intention::evidence_at(rest + kStopShare * (start - rest))};
  thresholds.stop = control.stop_threshold.value_or(
      std::min(thresholds.stop, thresholds.start - kMinThresholdGap));
  thresholds.start = std::max(thresholds.start, thresholds.stop + kMinThresholdGap);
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
                              .alpha = std::min(std::exp(-1 / (kPreferredSmoothingS * rate_hz)),
                                                kMaxSmoothingAlpha),
                              .follows_rest = true};
  const Rehearsal::Heights heights = rehearsal.mean_heights(fit.policy.integrator);
  const double budget_per_min = fit.expected.max_false_starts_per_min =
      control.max_false_starts_per_min;
  const double start = start_height(heights, budget_per_min);
  for (int n_raisings = 0; n_raisings <= kMaxRaisings; ++n_raisings) {
    fit.policy.thresholds = thresholds_at(start + n_raisings * kRaisingStep, heights.rest, control);
    fit.expected.score = {};
    for (const SelfPacedScore& part : rehearsal.play(fit.policy)) fit.expected.score += part;
    fit.keeps_budget =
        kCountedRateWeight * fit.expected.score.false_starts_per_min() <= budget_per_min;
    if (fit.keeps_budget) break;
  }
  return fit;
}

}  // namespace ambula
