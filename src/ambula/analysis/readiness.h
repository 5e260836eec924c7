// Measures the readiness potential, the slow wave before a movement, with a timed decoder.
#pragma once

#include "ambula/analysis/inputs.h"
#include "ambula/training/timing.h"

namespace ambula {

struct Readiness {
  std::vector<std::string> channels;
  // This is each channel's mean over movements after the recipe's filters, at the times of a Sweep.
  std::vector<DetectionCurve> waves_uv;
  Timing timing;               // This is measured on held-out trials.
  std::vector<double> scores;  // Each channel has a readiness score of its own, from all trials.
  std::vector<std::string> warnings;
  bool is_passive = false;  // The caller sets it.
};

// Throws an InputError if the runs do not fit the recipe, or if its decoder is not timed.
Readiness measure_readiness(std::span<const RunInput> runs, const Recipe& recipe);

// Splits the channels in two by k-means on their map position and score, each scaled to unit
// variance. Returns whether each channel is in the cluster with the higher mean score. A channel
// without a known position gets false.
std::vector<bool> high_cluster(std::span<const std::string> channels,
                               std::span<const double> scores);

}  // namespace ambula
