#include "ambula/training/thresholds.h"

#include <algorithm>

#include "ambula/training/plateau.h"

namespace ambula {
namespace {

// The evidence in each span of each run, as the loop would have had it.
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

// Each span of wanting to move, with the spans of wanting to stand on either side of it.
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
      std::max(found.start, control.stop_threshold.value_or(0) + 0.01));
  found.stop = control.stop_threshold.value_or(std::min(found.stop, found.start - 0.01));
  return found;
}

// The one that best parts walking on from stopping. A tie goes to the higher, which stops sooner.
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
  for (int step = std::min(20, static_cast<int>(40 * (start - 0.099))); step >= 4; --step)
    stops.push_back(step / 40.0);
  if (stops.empty()) return start / 2;
  // A walk lasts many decisions, and any one below the threshold ends it.
  return std::ranges::max(stops, {}, [&](double stop) {
    return share_below(&EvidenceCourse::idle_after, stop) -
           3 * share_below(&EvidenceCourse::imagery, stop);
  });
}

}  // namespace ambula
