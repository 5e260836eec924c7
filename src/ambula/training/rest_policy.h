// Fits a policy whose thresholds are heights above the running level of the decoder's score in
// rest. See docs/models.md.
#pragma once

#include "ambula/training/budget.h"

namespace ambula {

// Returns whether training uses such a policy, which is never so with a motion stage. The recipe
// may ask for it. It is also the default for a decoder with a steady score, `rest` and one other
// class, if the recipe leaves the integrator and the thresholds to the rehearsal.
bool follows_rest(const Dataset& data);

// Computes the thresholds by a formula from the mean held-out heights, since a search among
// thresholds would rank them mostly by luck. An integrator or a threshold that `control` gives is
// kept.
PolicyFit fit_rest_policy(const Rehearsal& rehearsal, const ControlRecipe& control);

}  // namespace ambula
