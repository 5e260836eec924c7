#pragma once

#include "ambula/model/model.h"
#include "ambula/protocol/protocol.h"
#include "ambula/source/open_source.h"

namespace ambula {

// Gives the simulated person the electrodes and the rate that the model needs, or else those of the
// protocol's recipe. A rate that the user gave stays. `model` may be null.
void match_simulated_cap(const Protocol& protocol, const Model* model, SourceOptions& options);

}  // namespace ambula
