#pragma once

#include <optional>
#include <string_view>

namespace ambula {

// For nV, uV, mV and V in any spelling. Nothing for another unit, or none.
std::optional<double> microvolts_per_unit(std::string_view unit);

// Empty, or a word that says so, such as "n/a".
bool is_missing_unit(std::string_view unit);

}  // namespace ambula
