// The registries of sources and devices, as the console's form needs them.
#pragma once

#include "ambula/core/json.h"

namespace ambula::server {

// Each kind has its scheme, its traits, and the `fields` of the set-up that it uses. See
// docs/http.md.
Json source_kinds();
Json device_kinds();

}  // namespace ambula::server
