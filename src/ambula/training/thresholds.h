// Fits thresholds to the held-out evidence in each period of a trial. See docs/models.md. Both
// functions need predictions from cross_validate() with `predict_decisions` set.
#pragma once

#include "ambula/training/rehearsal.h"

namespace ambula {

// Fits both thresholds with plateau_thresholds(), and throws as that does. A threshold that the
// recipe gives is kept.
Thresholds fit_plateau_thresholds(const Dataset& data, const CrossValidation& predictions);

// Returns the stop threshold, from 0.1 to 0.5 and below the policy's start, that best separates
// walking on from stopping in the motion stage. If the start is too low for that, returns half of
// it.
double fit_stop_in_motion(const Dataset& motion, const CrossValidation& predictions,
                          const Policy& policy);

}  // namespace ambula
