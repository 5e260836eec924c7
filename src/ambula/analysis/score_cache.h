// Keeps scores that took a training to get, so that the next report need not train again.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "ambula/analysis/inputs.h"
#include "ambula/core/json.h"

namespace ambula {

// Returns what `compute` gave earlier for this `method` and these runs, or else calls it. `method`
// must say all that the result depends on beside the runs. A change to any of a run's files, or
// another release, makes it compute again. Results are kept in the first run's study, under
// derivatives/ambula/cache, and only if Ambula recorded that study and can write there.
Json cached(const std::string& method, std::span<const RunInput> runs,
            const std::function<Json()>& compute);

}  // namespace ambula
