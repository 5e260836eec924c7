#pragma once

#include "ambula/protocol/protocol.h"
#include "ambula/protocol/variables.h"

namespace ambula {

// Fills `kind.phases` from a list of tables, which may be null, leaving out those that are for
// other trials or options. Throws InputError for an invalid phase, or for an order of phases that
// the device could not follow.
void read_phases(const Config* list, const Protocol& protocol, Variables& variables,
                 TrialKind& kind);

// Each entry of `list` is a text, or a table with a `text` and the options for which it holds.
void read_instructions(const Config* list, Variables& variables, Protocol& protocol);

}  // namespace ambula
