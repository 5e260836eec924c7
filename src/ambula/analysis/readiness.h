// The slow wave before movements, for a recipe whose decoder is timed.
#pragma once

#include "ambula/analysis/inputs.h"
#include "ambula/training/timing.h"

namespace ambula {

struct Readiness {
  std::vector<std::string> channels;
  // Each channel's mean after the recipe's filters, at the times of a Sweep.
  std::vector<DetectionCurve> waves_uv;
  Timing timing;               // Of held-out trials.
  std::vector<double> scores;  // Of each channel alone, on all trials.
  std::vector<std::string> warnings;
};

// An InputError if the runs do not fit the recipe.
Readiness measure_readiness(std::span<const RunInput> runs, const Recipe& recipe);

// By k-means with k = 2 on position and score, each standardised: whether each channel is in the
// cluster that scores higher. Channels without a position are in neither.
std::vector<bool> high_cluster(std::span<const std::string> channels,
                               std::span<const double> scores);

}  // namespace ambula
