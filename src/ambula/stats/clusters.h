#pragma once

#include <cstddef>

#include "ambula/stats/test_result.h"

namespace ambula {

// Runs k-means with k = 2 on `points` [point][coordinate]. Every pair of points is tried as the
// start and the best result is kept, so it suits a few dozen points. Returns each point's cluster,
// 0 or 1. The first point is always in cluster 0.
std::vector<size_t> two_means(const Samples& points);

}  // namespace ambula
