// Dates in UTC. The C libraries differ in these functions' names, and in the years that they take.
#pragma once

#include <cstdint>
#include <ctime>

namespace ambula::platform {

std::tm utc_date(int64_t unix_s);
// A day, an hour or a smaller field may lie beyond its range, and then carries over.
int64_t unix_seconds(const std::tm& utc);

}  // namespace ambula::platform
