// Any board that BrainFlow supports: OpenBCI, Unicorn, Muse and others.
#pragma once

#include "ambula/source/open_source.h"

namespace ambula {

// Its addresses are "brainflow:BOARD", with a board's name or BrainFlow's number for it.
SourceType brainflow_type();

}  // namespace ambula
