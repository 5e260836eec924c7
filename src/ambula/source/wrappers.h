// Sources around sources.
#pragma once

#include <memory>

#include "ambula/source/source.h"

namespace ambula {

// Gives each block when an amplifier would, counting from the first pull.
std::unique_ptr<Source> in_real_time(std::unique_ptr<Source> source);

// Settles a stream's names, kinds and units as those of files are, so that it gives microvolts. If
// a name leaves a kind open, it listens for up to a second first, and loses none of those samples.
std::unique_ptr<Source> with_conventions(std::unique_ptr<Source> source,
                                         const ReadOptions& options);

}  // namespace ambula
