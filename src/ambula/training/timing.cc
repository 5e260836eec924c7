#include "ambula/training/timing.h"

#include <algorithm>
#include <cmath>

#include "ambula/training/fit.h"
#include "ambula/training/trigger.h"

namespace ambula {
namespace {

// A decision is for moving if its probability is above this.
constexpr double kMoveProbability = 0.5;
// After a trigger, no other counts for this long.
constexpr double kRefractoryS = 1;
// A trigger detects a movement if it comes between these times from the onset.
constexpr double kEarliestS = -0.75;
constexpr double kLatestS = 0.25;

void count_triggers(const Run& run, std::span<const double> probabilities,
                    std::span<const double> onsets_s, Timing& timing) {
  double last_s = -HUGE_VAL;
  for (size_t i = 0, n_in_a_row = 0; i < probabilities.size(); ++i) {
    n_in_a_row = probabilities[i] > kMoveProbability ? n_in_a_row + 1 : 0;
    const double time_s = run.decisions[i].time_s;
    if (n_in_a_row < kDetectionPoints || time_s - last_s <= kRefractoryS) continue;
    last_s = time_s;
    const bool is_right = std::ranges::any_of(onsets_s, [&](double onset_s) {
      return time_s >= onset_s + kEarliestS && time_s <= onset_s + kLatestS;
    });
    ++(is_right ? timing.n_detected : timing.n_false_triggers);
  }
}

}  // namespace

Timing score_timing(const Dataset& data, std::span<const std::vector<double>> move_probabilities) {
  Timing timing;
  size_t n_swept = 0;
  double duration_s = 0;
  for (size_t r = 0; r < data.runs.size(); ++r) {
    const Run& run = data.runs[r];
    std::vector<double> onsets_s;
    for (const ClassSpan& span : run.spans) {
      if (span.label != 1) continue;
      onsets_s.push_back(span.event_s);
      const auto decisions = sweep_decisions(run, span.event_s);
      for (size_t i = 0; decisions && i < kSweepLength; ++i)
        timing.curve[i] += move_probabilities[r][(*decisions)[i]] > kMoveProbability ? 1 : 0;
      n_swept += decisions ? 1 : 0;
    }
    count_triggers(run, move_probabilities[r], onsets_s, timing);
    timing.n_movements += onsets_s.size();
    duration_s += run.end_s;
  }
  for (double& share : timing.curve) share /= std::max<size_t>(n_swept, 1);
  timing.score = readiness_score(timing.curve);
  timing.detection_s = detection_time_s(timing.curve);
  timing.false_triggers_per_min = 60 * timing.n_false_triggers / duration_s;
  fit_trigger(data, move_probabilities, timing);
  return timing;
}

}  // namespace ambula
