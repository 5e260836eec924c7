#pragma once

#include <optional>

#include "ambula/dataset/dataset.h"
#include "ambula/decode/readiness_score.h"

namespace ambula {

// A cue opens a window of this length, in which a trigger gives an assist.
inline constexpr double kCueWindowS = 2;

// Says how often the recipe's integrator would fire in a cue's window, with one threshold.
struct TriggerPoint {
  double log_odds = 0;       // See IntegratorOptions::trigger_log_odds.
  double detections = 0;     // This is the share of the windows around a movement's onset.
  double false_assists = 0;  // This is the share of the windows far from any movement.
};

// Says how well a timed decoder, which detects the moment before a movement, did around each
// movement and in the rest of the recordings.
struct Timing {
  DetectionCurve curve{};
  double score = 0;                   // See readiness_score().
  std::optional<double> detection_s;  // It counts from the onset. See detection_time_s().
  size_t n_movements = 0;
  // A trigger is five decisions in a row with a probability of moving above 0.5, more than a second
  // after the last trigger. It counts as a detection from 0.75 s before a movement's onset to 0.25
  // s after it, and as a false trigger at any other time.
  size_t n_detected = 0;
  size_t n_false_triggers = 0;
  double false_triggers_per_min = 0;  // This is over the whole length of the recordings.
  // The curve is empty without windows of both kinds. `trigger` is the lowest threshold that keeps
  // ControlRecipe::max_false_assists.
  std::vector<TriggerPoint> trigger_curve;
  std::optional<TriggerPoint> trigger;
  // A detector that fires at random scores above 0. These are the mean score, and the one that only
  // 5% exceed, when the same decisions are scored against movements put at random times.
  double chance_score = 0;
  double chance_limit = 0;

  bool is_above_chance() const { return score > chance_limit; }
};

// Returns a sentence that compares the score with chance.
std::string describe_chance(const Timing& timing);

// `move_probabilities` is [run][decision], as in CrossValidation. Class 1 is the movement.
Timing score_timing(const Dataset& data, std::span<const std::vector<double>> move_probabilities);

}  // namespace ambula
