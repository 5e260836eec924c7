// Thresholds from the evidence in each period of a trial. See docs/models.md.
#pragma once

#include "ambula/training/rehearsal.h"

namespace ambula {

// By the plateau method. A threshold that the recipe gives is kept.
Thresholds fit_plateau_thresholds(const Dataset& data, const CrossValidation& predictions);

// The stop threshold of a model for walking, below the policy's start.
double fit_stop_in_motion(const Dataset& motion, const CrossValidation& predictions,
                          const Policy& policy);

}  // namespace ambula
