#include "ambula/stats/duration_histogram.h"

#include <algorithm>
#include <cmath>

namespace ambula {
namespace {

// Bin b ends at kShortestMs * kGrowth^b; the last has no end.
constexpr double kShortestMs = 1e-4;
constexpr double kGrowth = 1.01;

}  // namespace

void DurationHistogram::add(double duration_ms) {
  if (!std::isfinite(duration_ms)) duration_ms = 0;
  const double bin =
      std::ceil(std::log(std::max(duration_ms / kShortestMs, 1.0)) / std::log(kGrowth));
  ++bins_[static_cast<size_t>(std::min(bin, bins_.size() - 1.0))];
  ++count_;
  max_ms_ = std::max(max_ms_, duration_ms);
}

double DurationHistogram::quantile_ms(double q) const {
  size_t seen = 0;
  for (size_t bin = 0; bin + 1 < bins_.size(); ++bin) {
    seen += bins_[bin];
    if (seen > 0 && seen >= q * count_)
      return std::min(max_ms_, kShortestMs * std::pow(kGrowth, bin));
  }
  return max_ms_;
}

}  // namespace ambula
