// Sources that wrap another source, to pace it or to normalise its channels.
#pragma once

#include <memory>

#include "ambula/source/source.h"

namespace ambula {

// Paces a source that delivers on demand, so that each block comes when an amplifier would send it.
// Time counts from the first pull.
std::unique_ptr<Source> in_real_time(std::unique_ptr<Source> source);

// Normalises a stream's channel names, kinds and units by the same rules as a file's, so that it
// gives microvolts. If a name does not tell a channel's kind, it first listens for up to a second.
// Those samples are kept for the first pulls.
std::unique_ptr<Source> with_conventions(std::unique_ptr<Source> source,
                                         const ReadOptions& options);

}  // namespace ambula
