#pragma once

#include <optional>
#include <string_view>

namespace ambula {

// Returns the microvolts in one nV, uV, mV or V, in any spelling. Returns nothing for another unit,
// or an empty one.
std::optional<double> microvolts_per_unit(std::string_view unit);

// Returns whether the unit is empty, or is a placeholder such as "n/a".
bool is_missing_unit(std::string_view unit);

}  // namespace ambula
