#pragma once

#include <memory>

#include "ambula/source/source.h"

namespace ambula {

// Gives the simulated person's EEG as fast as it is pulled. Unless Source::follow() asks for some
// imagery, they rest and imagine walking in turn, and mark each span with `rest` or `move`.
std::unique_ptr<Source> simulated_source(const PersonOptions& options);

// Gives one channel of zeros, which serves as the clock of a protocol that needs no EEG.
std::unique_ptr<Source> clock_source();

}  // namespace ambula
