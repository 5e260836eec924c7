// The registries of sources and devices, as the console's form needs them.
#pragma once

#include <span>

#include "ambula/core/json.h"

namespace ambula::server {

// Each kind has its scheme, its traits, and the `fields` of the set-up that it uses. See
// docs/http.md. `last_used` has its address and those fields as they were when the study last used
// that kind, by `changes`, the entries of its log.
Json source_kinds(std::span<const Json> changes);
Json device_kinds(std::span<const Json> changes);

}  // namespace ambula::server
