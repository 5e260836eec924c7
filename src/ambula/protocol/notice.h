// A movement that a protocol commands by itself waits until a notice has stood for kNoticeS. A
// notice is a text that names the movement, with a tone at its start.
#pragma once

#include "ambula/protocol/record.h"

namespace ambula {

inline constexpr double kNoticeS = 2;

// Returns the notice that the engine gives where the protocol has none. It lasts for ever.
const Look& notice_of(Command movement);

// Returns a cue of therapy that names the foot of this step. It lasts for ever.
const Look& cue_of(Command step);

// Returns the movement that the look's text names, or kNone. Only known texts count, since a text
// such as "Relax" may just as well come before a movement.
Command movement_named_by(const Look& look);

// True if a movement at `time_s` would be the prompt answer to what the person was asked to intend,
// and was found to intend. It then needs no notice.
bool answers_intention(const TrialRecord& trial, double time_s);

}  // namespace ambula
