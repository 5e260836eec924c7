#include "ambula/training/thresholds.h"

#include <algorithm>

#include "ambula/training/constants.h"
#include "ambula/training/plateau.h"

namespace ambula {
namespace {

// The motion stage's stop thresholds are tried in steps of 1 / kStopSteps, from 0.5 down to 0.1.
constexpr int kStopSteps = 40;
constexpr int kHighestStopStep = 20;
constexpr int kLowestStopStep = 4;
// Each of them lies at least this far below the start threshold.
constexpr double kStopBelowStart = 0.099;
// A wrong stop weighs more than a right one, because a walk lasts many decisions and any one of
// them below the threshold ends it.
constexpr double kWrongStopWeight = 3;

// Returns the evidence as the loop would have had it, [span][decision], for the decisions whose
// whole window lies in the span.
std::vector<std::vector<double>> evidence_by_span(const Dataset& data, const Run& run,
                                                  std::span<const double> probabilities,
                                                  const IntegratorOptions& integrator) {
  Intention intention(integrator, {});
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

// Returns a course for each span of wanting to move, with the idle spans on either side of it.
std::vector<EvidenceCourse> courses_of(const Dataset& data, const CrossValidation& predictions,
                                       const IntegratorOptions& integrator) {
  std::vector<EvidenceCourse> courses;
  for (size_t r = 0; r < data.runs.size(); ++r) {
    const std::vector<IntentSpan> spans = intent_spans(data.runs[r].spans, data.recipe.classes);
    const auto evidence =
        evidence_by_span(data, data.runs[r], predictions.move_probabilities[r], integrator);
    const auto if_idle = [&](size_t i) {
      return i < spans.size() && !spans[i].move ? evidence[i] : std::vector<double>();
    };
    for (size_t i = 0; i < spans.size(); ++i) {
      if (spans[i].move) courses.push_back({if_idle(i - 1), evidence[i], if_idle(i + 1)});
    }
  }
  return courses;
}

}  // namespace

Thresholds fit_plateau_thresholds(const Dataset& data, const CrossValidation& predictions) {
  const ControlRecipe& control = data.recipe.control;
  const std::vector<EvidenceCourse> standing = courses_of(data, predictions, control.integrator);
  Thresholds found = plateau_thresholds(
      standing,
      !data.motion ? standing : courses_of(*data.motion, *predictions.motion, control.integrator));
  found.start = control.start_threshold.value_or(
      std::max(found.start, control.stop_threshold.value_or(0) + kMinThresholdGap));
  found.stop =
      control.stop_threshold.value_or(std::min(found.stop, found.start - kMinThresholdGap));
  return found;
}

double fit_stop_in_motion(const Dataset& motion, const CrossValidation& predictions,
                          const Policy& policy) {
  const std::vector<EvidenceCourse> walking = courses_of(motion, predictions, policy.integrator);
  const double start = policy.thresholds.start;
  const auto share_below = [&](std::vector<double> EvidenceCourse::* period, double threshold) {
    double n_below = 0;
    double n = 0;
    for (const EvidenceCourse& course : walking) {
      n_below += std::ranges::count_if(course.*period,
                                       [&](double evidence) { return evidence < threshold; });
      n += (course.*period).size();
    }
    return n_below / std::max(n, 1.0);
  };
  std::vector<double> stops;
  for (int step =
           std::min(kHighestStopStep, static_cast<int>(kStopSteps * (start - kStopBelowStart)));
       step >= kLowestStopStep; --step)
    stops.push_back(step / static_cast<double>(kStopSteps));
  if (stops.empty()) return start / 2;
  // The thresholds are in falling order, so a tie goes to the higher one, which stops sooner.
  return std::ranges::max(stops, {}, [&](double stop) {
    return share_below(&EvidenceCourse::idle_after, stop) -
           kWrongStopWeight * share_below(&EvidenceCourse::imagery, stop);
  });
}

}  // namespace ambula
