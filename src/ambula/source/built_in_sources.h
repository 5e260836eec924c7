#pragma once

#include <vector>

#include "ambula/source/open_source.h"

namespace ambula {

// Returns them in the order in which help texts and the console list them.
std::vector<SourceType> built_in_sources();

}  // namespace ambula
