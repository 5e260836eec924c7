// Which foot steps next. Misses and pauses upset a schedule's turns, so the foot is chosen as each
// trial begins, before its cue names it.
#pragma once

#include "ambula/protocol/protocol.h"

namespace ambula {

constexpr bool is_step(Command command) {
  return command == Command::kStepLeft || command == Command::kStepRight;
}

constexpr Command other_foot(Command step) {
  return step == Command::kStepLeft ? Command::kStepRight : Command::kStepLeft;
}

// Returns the step that a trial asks for, or kNone unless it asks for one foot alone.
Command step_of(const TrialKind& kind);

// Returns `scheduled`, unless that is an alternating kind for the foot of `last_step`. The
// alternating kind for the other foot then takes its place.
const TrialKind* kind_after(Command last_step, const TrialKind* scheduled,
                            const Protocol& protocol);

}  // namespace ambula
