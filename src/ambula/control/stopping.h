#pragma once

#include <optional>
#include <string>

#include "ambula/control/integrator.h"

namespace ambula {

// Why a person could not stop the device in good time, even if the decoder were sure that they
// want to. None if they could.
std::optional<std::string> why_it_cannot_stop(const IntegratorOptions& options,
                                              double stop_threshold);

}  // namespace ambula
