#pragma once

#include "ambula/protocol/protocol.h"
#include "ambula/protocol/variables.h"

namespace ambula {

// Fills `kind.phases` from a list of tables, which may be null, leaving out those that are for
// other trials or options. Throws InputError for an invalid phase, or for an order of phases that
// the device could not follow.
void read_phases(const Config* list, const Protocol& protocol, Variables& variables,
                 TrialKind& kind);

}  // namespace ambula
