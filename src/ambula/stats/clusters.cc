#include "ambula/stats/clusters.h"

#include <algorithm>
#include <cmath>

#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

using Point = std::vector<double>;

double squared_distance(const Point& a, const Point& b) {
  double total = 0;
  for (size_t i = 0; i < a.size(); ++i) total += std::pow(a[i] - b[i], 2);
  return total;
}

// Runs Lloyd's algorithm from `centres` until it stops improving. Fills `clusters`, and returns the
// sum of squared distances to the centres.
double run_lloyd(const Samples& points, std::array<Point, 2> centres,
                 std::vector<size_t>& clusters) {
  for (double last = HUGE_VAL;;) {
    std::array<Samples, 2> members;
    double total = 0;
    for (size_t i = 0; i < points.size(); ++i) {
      const std::array squares{squared_distance(points[i], centres[0]),
                               squared_distance(points[i], centres[1])};
      clusters[i] = squares[1] < squares[0] ? 1 : 0;
      total += squares[clusters[i]];
      members[clusters[i]].push_back(points[i]);
    }
    if (!(total < last)) return total;
    last = total;
    for (size_t k = 0; k < 2; ++k)
      std::ranges::transform(columns_of(members[k]), centres[k].begin(), mean);
  }
}

}  // namespace

std::vector<size_t> two_means(const Samples& points) {
  std::vector<size_t> best(points.size());
  std::vector<size_t> clusters(points.size());
  double least = HUGE_VAL;
  for (size_t i = 0; i < points.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      const double total = run_lloyd(points, {points[i], points[j]}, clusters);
      if (total >= least) continue;
      least = total;
      std::ranges::transform(clusters, best.begin(), [&](size_t k) { return k ^ clusters[0]; });
    }
  }
  return best;
}

}  // namespace ambula
