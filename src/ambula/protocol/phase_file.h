#pragma once

#include "ambula/protocol/protocol.h"
#include "ambula/protocol/variables.h"

namespace ambula {

// Fills `kind.phases` from a list of tables, which may be null, leaving out those that are for
// other trials or options. Refuses what the device could not do in that order.
void read_phases(const Config* list, const Protocol& protocol, Variables& variables,
                 TrialKind& kind);

}  // namespace ambula
