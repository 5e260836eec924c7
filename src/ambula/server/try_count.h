#pragma once

#include <span>

#include "ambula/core/json.h"

namespace ambula::server {

// Returns how many different models have been tried on the runs of `planned`, including those
// planned. The p-value is corrected by that count. Each entry is a model's JSON, with `runs`,
// `recipe`, `decoder`, `from`, and maybe `tune` and `picked_features`. An earlier model counts if
// it used all of a plan's runs. So adding a new run begins a new count, and leaving one out does
// not.
size_t count_tries(std::span<const Json> earlier, std::span<const Json> planned);

}  // namespace ambula::server
