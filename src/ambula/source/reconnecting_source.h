#pragma once

#include <functional>
#include <memory>

#include "ambula/source/source.h"

namespace ambula {

// A source that comes back, for a run whose operator must then arm it again. It hides no loss:
// pull() throws LinkLost when the link breaks or has been silent for `patience_s`. Later pulls give
// kNothing until `open` has given a source with the same channels and rate. If it gives one with
// others, pull() throws LinkLost again to say so, and the wait goes on.
std::unique_ptr<Source> reconnecting_source(std::unique_ptr<Source> source,
                                            std::function<std::unique_ptr<Source>()> open,
                                            double patience_s = 5);

}  // namespace ambula
