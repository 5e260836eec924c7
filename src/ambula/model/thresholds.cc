#include "ambula/model/thresholds.h"

#include <algorithm>
#include <optional>

#include "ambula/device/simulated_device.h"
#include "ambula/device/supervised_device.h"
#include "ambula/model/plateau.h"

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

Thresholds best_rehearsed(const Dataset& data,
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
  return best->thresholds;
}

// The evidence in each span of each run, as the loop would have had it.
std::vector<std::vector<double>> evidence_by_span(const Dataset& data, const Run& run,
                                                  std::span<const double> probabilities) {
  Intention intention(data.recipe.control.integrator, {});
  std::vector<std::vector<double>> evidence(run.spans.size());
  for (size_t i = 0, span = 0; i < probabilities.size(); ++i) {
    intention.update(probabilities[i]);
    const double time_s = run.decisions[i].time_s;
    while (span < run.spans.size() && run.spans[span].end_s < time_s) ++span;
    if (span < run.spans.size() && time_s >= run.spans[span].onset_s + data.recipe.window.length_s)
      evidence[span].push_back(intention.evidence());
  }
  return evidence;
}

// Each span of wanting to move, with the spans of wanting to stand on either side of it.
std::vector<Course> courses_of(const Dataset& data, const CrossValidation& predictions) {
  std::vector<Course> courses;
  for (size_t r = 0; r < data.runs.size(); ++r) {
    const std::vector<IntentSpan> spans = intent_spans(data.runs[r].spans, data.recipe.classes);
    const auto evidence = evidence_by_span(data, data.runs[r], predictions.move_probabilities[r]);
    const auto if_idle = [&](size_t i) {
      return i < spans.size() && !spans[i].move ? evidence[i] : std::vector<double>();
    };
    for (size_t i = 0; i < spans.size(); ++i) {
      if (spans[i].move) courses.push_back({if_idle(i - 1), evidence[i], if_idle(i + 1)});
    }
  }
  return courses;
}

// The one that best parts walking on from stopping. A tie goes to the higher, which stops sooner.
double best_stop(std::span<const Course> walking, double start) {
  const auto share_below = [&](std::vector<double> Course::* period, double threshold) {
    double n_below = 0;
    double n = 0;
    for (const Course& course : walking) {
      n_below += std::ranges::count_if(course.*period,
                                       [&](double evidence) { return evidence < threshold; });
      n += (course.*period).size();
    }
    return n_below / std::max(n, 1.0);
  };
  std::vector<double> stops =
      candidates({}, std::min(20, static_cast<int>(40 * (start - 0.099))), 4);
  if (stops.empty()) return start / 2;
  // A walk lasts many decisions, and any one below the threshold ends it.
  return std::ranges::max(stops, {}, [&](double stop) {
    return share_below(&Course::idle_after, stop) - 3 * share_below(&Course::imagery, stop);
  });
}

}  // namespace

ThresholdFit fit_thresholds(const Dataset& data, const CrossValidation& predictions) {
  const ControlRecipe& control = data.recipe.control;
  const bool has_motion = !data.motion.empty();
  const auto walking = [&] {
    return has_motion ? courses_of(data.motion[0], predictions.motion[0])
                      : courses_of(data, predictions);
  };
  Thresholds found;
  if (control.threshold_method == ThresholdMethod::kPlateau) {
    found = plateau_thresholds(courses_of(data, predictions), walking());
  } else {
    found = best_rehearsed(data, predictions.move_probabilities);
    if (has_motion) found.stop = best_stop(walking(), found.start);
  }
  found.start = control.start_threshold.value_or(
      std::max(found.start, control.stop_threshold.value_or(0) + 0.01));
  found.stop = control.stop_threshold.value_or(std::min(found.stop, found.start - 0.01));
  return {found, rehearse(data, predictions.move_probabilities, data.signal_limits(), found)};
}

}  // namespace ambula
