#pragma once

#include <vector>

#include "ambula/control/intention.h"
#include "ambula/control/self_paced_score.h"
#include "ambula/model/dataset.h"

namespace ambula {

struct ThresholdFit {
  Thresholds thresholds;
  SelfPacedScore score;  // On the predictions that chose the thresholds, so a little optimistic.
};

// Drives the simulated exoskeleton with CrossValidation::move_probabilities for each pair on a
// grid, and keeps the most useful pair. A threshold that the recipe gives is kept.
ThresholdFit fit_thresholds(const Dataset& data,
                            std::span<const std::vector<double>> move_probabilities);

}  // namespace ambula
