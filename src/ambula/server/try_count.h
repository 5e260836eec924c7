#pragma once

#include <span>

#include "ambula/core/json.h"

namespace ambula::server {

// How many different models have been tried on the runs of `planned`, these included. Each entry
// is a model's JSON, with `runs`, `recipe`, `decoder`, `from`, and maybe `tune` and
// `picked_features`. A new run begins a new count, and leaving one out does not.
size_t count_tries(std::span<const Json> earlier, std::span<const Json> planned);

}  // namespace ambula::server
