#include "ambula/stats/corrections.h"

#include <algorithm>
#include <numeric>

namespace ambula {
namespace {

std::vector<size_t> ascending(std::span<const double> values) {
  std::vector<size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) { return values[i]; });
  return order;
}

}  // namespace

std::vector<double> holm_adjusted(std::span<const double> p_values) {
  const std::vector<size_t> order = ascending(p_values);
  std::vector<double> adjusted(order.size());
  double highest = 0;
  for (size_t place = 0; place < order.size(); ++place) {
    highest = std::max(highest, (order.size() - place) * p_values[order[place]]);
    adjusted[order[place]] = std::min(highest, 1.0);
  }
  return adjusted;
}

std::vector<double> fdr_adjusted(std::span<const double> p_values) {
  const std::vector<size_t> order = ascending(p_values);
  std::vector<double> adjusted(order.size());
  double lowest = 1;
  for (size_t place = order.size(); place-- > 0;) {
    lowest = std::min(lowest, p_values[order[place]] * order.size() / (place + 1));
    adjusted[order[place]] = lowest;
  }
  return adjusted;
}

}  // namespace ambula
