#pragma once

#include "ambula/core/json.h"

namespace ambula {

// Searches for a second or so, with each kind of source and device that can be searched for. The
// result has `sources` and `devices`, whose entries each have an `address` and a `detail`. It also
// has `warnings`, which say why a search could not be made.
Json find_equipment();

}  // namespace ambula
