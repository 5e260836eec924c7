#pragma once

#include <vector>

#include "ambula/core/signal.h"
#include "ambula/io/formats/mat_scope.h"

namespace ambula {

// Returns the events in the first layout that fits: OpenViBE's, BioSig's, the Berlin BCI's, that of
// the BNCI Horizon data sets, a struct of events, or a code for each sample. Their times count from
// the first sample. `wanted` names a vector of codes to use instead, or is empty.
std::vector<Event> read_mat_events(const MatScope& scope, const std::string& wanted,
                                   size_t n_samples, double rate_hz);

}  // namespace ambula
