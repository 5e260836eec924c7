#pragma once

#include <vector>

#include "ambula/source/open_source.h"

namespace ambula {

// In the order in which lists show them.
std::vector<SourceType> built_in_sources();

}  // namespace ambula
