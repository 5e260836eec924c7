#include "ambula/model/thresholds.h"

#include <optional>

#include "ambula/device/simulated_device.h"
#include "ambula/device/supervised_device.h"

namespace ambula {
namespace {

// Hits count most. Walking while it is wanted and standing while it is not make stopping matter,
// and one false start a minute costs as much as missing 15% of the move spans.
double usefulness(const SelfPacedScore& score) {
  return score.hit_fraction() + 0.5 * score.move_moving_fraction() - score.rest_moving_fraction() -
         0.15 * score.false_starts_per_min();
}

SelfPacedScore rehearse(const Dataset& data,
                        std::span<const std::vector<double>> move_probabilities,
                        const SignalLimits& limits, const Thresholds& thresholds) {
  SelfPacedScore total;
  for (size_t r = 0; r < data.runs.size(); ++r) {
    const Run& run = data.runs[r];
    SimulatedDevice exoskeleton;
    SupervisedDevice device = armed_for_replay(exoskeleton);
    Intention intention(data.recipe.control.integrator, thresholds);
    SelfPacedScorer scorer(intent_spans(run.spans, data.recipe.classes));
    for (size_t i = 0; i < run.decisions.size(); ++i) {
      const double time_s = run.decisions[i].time_s;
      const bool has_artefact = limits.is_artefact(run.decisions[i].peaks);
      const Command command =
          device.step(time_s, {intention.update(move_probabilities[r][i], has_artefact)});
      scorer.observe(time_s, command, device.report().state);
    }
    scorer.advance_to(run.end_s);
    total += scorer.score();
  }
  return total;
}

// In steps of 0.025, from the highest down, so that a tie goes to the more cautious.
std::vector<double> candidates(std::optional<double> given, int highest_step, int lowest_step) {
  if (given) return {*given};
  std::vector<double> values;
  for (int step = highest_step; step >= lowest_step; --step) values.push_back(step / 40.0);
  return values;
}

}  // namespace

ThresholdFit fit_thresholds(const Dataset& data,
                            std::span<const std::vector<double>> move_probabilities) {
  constexpr double kLeastGap = 0.099;
  const ControlRecipe& control = data.recipe.control;
  std::vector<Thresholds> pairs;
  for (const double start : candidates(control.start_threshold, 38, 20)) {
    for (const double stop : candidates(control.stop_threshold, 34, 8)) {
      if (start - stop >= kLeastGap) pairs.push_back({start, stop});
    }
  }
  if (pairs.empty()) {  // The recipe's own lie off the grid.
    const double start =
        control.start_threshold.value_or((1 + control.stop_threshold.value_or(0)) / 2);
    pairs.push_back({start, control.stop_threshold.value_or(start / 2)});
  }
  const SignalLimits limits = data.signal_limits();
  std::optional<ThresholdFit> best;
  for (const Thresholds& pair : pairs) {
    const SelfPacedScore score = rehearse(data, move_probabilities, limits, pair);
    if (!best || usefulness(score) > usefulness(best->score)) best = {pair, score};
  }
  return *best;
}

}  // namespace ambula
