#pragma once

#include <memory>

#include "ambula/source/source.h"

namespace ambula {

// The simulated person, as fast as they are pulled. Left to themselves they rest and walk in turn,
// and mark each span with `rest` or `move`.
std::unique_ptr<Source> simulated_source(const PersonOptions& options);

// No EEG: one channel of zeros, which gives a protocol its clock.
std::unique_ptr<Source> clock_source();

}  // namespace ambula
