#pragma once

#include "ambula/core/json.h"
#include "ambula/design/controlled_trial.h"

namespace ambula {

// Returns a trial's design and everybody's progress, as the console and `ambula trial` show them.
// It has neither the seed nor the blocks, and an arm only for a person who is not blinded.
Json trial_json(const std::string& study, const ControlledTrial& trial, double now_s);

}  // namespace ambula
