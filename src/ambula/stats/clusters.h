#pragma once

#include <cstddef>

#include "ambula/stats/test_result.h"

namespace ambula {

// k-means with k = 2, for a few dozen points [point][coordinate]: the best result from every pair
// as the start. Gives each point's cluster; the first point's is 0.
std::vector<size_t> two_means(const Samples& points);

}  // namespace ambula
