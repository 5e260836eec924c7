#pragma once

#include <vector>

#include "ambula/control/intention.h"
#include "ambula/control/self_paced_score.h"
#include "ambula/model/cross_validate.h"

namespace ambula {

struct ThresholdFit {
  Thresholds thresholds;
  SelfPacedScore score;  // On the predictions that chose the thresholds, so a little optimistic.
};

// From CrossValidation::move_probabilities, by the recipe's method. See docs/models.md. A threshold
// that the recipe gives is kept.
ThresholdFit fit_thresholds(const Dataset& data, const CrossValidation& predictions);

}  // namespace ambula
