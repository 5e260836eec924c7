#pragma once

#include <optional>
#include <string>

#include "ambula/control/integrator.h"

namespace ambula {

// Checks that a person could stop the device: after a walk, the evidence must fall below
// `stop_threshold` within 30 s of decisions that are sure of rest. Returns nullopt if it does, and
// otherwise a message for the user.
std::optional<std::string> why_it_cannot_stop(const IntegratorOptions& options,
                                              double stop_threshold);

}  // namespace ambula
