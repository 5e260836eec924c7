// Decides, while a trial goes on, whether the person attempts the movement.
#pragma once

#include <array>
#include <optional>

#include "ambula/therapy/features.h"

namespace ambula {

// A trial is tested at each of these looks. The rhythms need about half a second to answer a cue,
// so the first window begins there.
inline constexpr double kFirstLookS = 1.5;
inline constexpr double kLookIntervalS = 0.25;
inline constexpr size_t kLooks = 11;
constexpr double time_of_look_s(size_t look) { return kFirstLookS + look * kLookIntervalS; }

// At each look, the score of the mean features of all windows so far.
using TrialScores = std::array<double, kLooks>;

struct Detector {
  Features weights;  // They have length 1, or are all 0.
  double offset = 0;
  double rest_score = 0;  // The mean of catch trials' last scores.
  // It is unset until there are enough catch trials to keep the budget of false detections.
  std::optional<double> threshold;

  // At each look, a larger part along the channels' gains is no intention. See CuedTrial.
  std::optional<TrialScores> most_gain_changes;

  double score(std::span<const double> features) const { return dot(weights, features) - offset; }
  // Returns what the threshold is compared with. Early scores come from less signal, and so must
  // lie further from rest.
  double statistic(double score, size_t look) const;
};

}  // namespace ambula
