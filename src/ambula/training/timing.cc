#include "ambula/training/timing.h"
#include "ambula/model/validation.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/random.h"
#include "ambula/stats/descriptive.h"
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
// Chance is found from this many draws of the movements' times, from a grid with this step.
constexpr size_t kChanceDraws = 2000;
constexpr double kChanceStepS = 0.2;

// Returns where the detector fired around one time, or nothing if the loop was interrupted there.
std::optional<DetectionCurve> detections_around(const Run& run,
                                                std::span<const double> probabilities,
                                                double onset_s) {
  const auto decisions = sweep_decisions(run, onset_s);
  if (!decisions) return {};
  DetectionCurve curve{};
  for (size_t i = 0; i < kSweepLength; ++i)
    curve[i] = probabilities[(*decisions)[i]] > kMoveProbability ? 1 : 0;
  return curve;
}

// The score is linear in the curve, so that of several movements is the mean of theirs.
void score_chance(const Dataset& data, std::span<const std::vector<double>> move_probabilities,
                  size_t n_movements, Timing& timing) {
  std::vector<double> scores;
  for (size_t r = 0; r < data.runs.size(); ++r) {
    for (size_t step = 0; step * kChanceStepS < data.runs[r].end_s; ++step) {
      if (const auto curve =
              detections_around(data.runs[r], move_probabilities[r], step * kChanceStepS))
        scores.push_back(readiness_score(*curve));
    }
  }
  if (scores.empty() || n_movements == 0) return;
  Random random(1);
  std::vector<double> draws(kChanceDraws);
  for (double& draw : draws) {
    for (size_t i = 0; i < n_movements; ++i) draw += scores[random.below(scores.size())];
    draw /= n_movements;
  }
  timing.chance_score = mean(scores);
  timing.chance_limit = quantile(draws, 1 - Validation::kSignificance);
}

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

std::string describe_chance(const Timing& timing) {
  return fmt::format("That is {} than chance, which scores {:.2f}, and over {:.2f} one time in 20.",
                     timing.is_above_chance() ? "better" : "no better", timing.chance_score,
                     timing.chance_limit);
}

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
      const auto curve = detections_around(run, move_probabilities[r], span.event_s);
      if (!curve) continue;
      std::ranges::transform(timing.curve, *curve, timing.curve.begin(), std::plus());
      ++n_swept;
    }
    count_triggers(run, move_probabilities[r], onsets_s, timing);
    timing.n_movements += onsets_s.size();
    duration_s += run.end_s;
  }
  for (double& share : timing.curve) share /= std::max<size_t>(n_swept, 1);
  timing.score = readiness_score(timing.curve);
  score_chance(data, move_probabilities, n_swept, timing);
  timing.detection_s = detection_time_s(timing.curve);
  timing.false_triggers_per_min = 60 * timing.n_false_triggers / duration_s;
  fit_trigger(data, move_probabilities, timing);
  return timing;
}

}  // namespace ambula
