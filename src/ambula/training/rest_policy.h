// The thresholds of a policy that follows the level of rest. See docs/models.md.
#pragma once

#include "ambula/training/budget.h"

namespace ambula {

// Whether training gives that policy: the decoder has a steady score, there are two classes and one
// model, and the recipe leaves the integrator open, or asks for it.
bool follows_rest(const Dataset& data);

// From a few means of held-out evidence. A search among thresholds would rank them mostly by luck.
// What `control` gives is kept.
PolicyFit fit_rest_policy(const Rehearsal& rehearsal, const ControlRecipe& control);

}  // namespace ambula
