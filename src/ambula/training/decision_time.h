// Built-in decoders are far quicker than the signal. A lab's own may not be, so training times it.
#pragma once

#include "ambula/training/train.h"

namespace ambula {

// Judges the times that single decisions took.
DecisionTime judge_decision_times(const std::vector<double>& times_s, double rate_hz);

// Times the model's code on windows of `data`, as a run would load it. Returns nothing for a model
// without code. Throws an InputError if the code fails.
std::optional<DecisionTime> measure_decision_time(const Dataset& data, const Model& model);

std::string describe(const DecisionTime& time);

}  // namespace ambula
