#pragma once

#include "ambula/session/loop.h"
#include "ambula/source/simulated_recording.h"

namespace ambula {

// Closes the loop: the simulated person follows the script, the model drives the simulated
// exoskeleton, and its walking shakes the person's electrodes.
LoopSummary simulated_walk(const SimulationOptions& simulation, const Model& model,
                           const DecisionListener& listener);

}  // namespace ambula
