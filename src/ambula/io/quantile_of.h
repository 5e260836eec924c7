#pragma once

#include <algorithm>
#include <vector>

namespace ambula {

// Returns the value that has this share of `values` below it, or 0 if there are none.
inline double quantile_of(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  const auto place = values.begin() + static_cast<ptrdiff_t>(share * values.size());
  std::ranges::nth_element(values, place);
  return *place;
}

}  // namespace ambula
