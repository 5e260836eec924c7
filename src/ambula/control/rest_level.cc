#include "ambula/control/rest_level.h"

#include <algorithm>
#include <span>

namespace ambula {

void RestLevel::add(double score) {
  // One low score at the start would be the minimum for 12 s, and rest would look like imagery.
  if (n_skipped_ < kSettlingScores) {
    ++n_skipped_;
    return;
  }
  scores_[n_added_ % scores_.size()] = score;
  minima_[n_added_ % minima_.size()] =
      std::ranges::min(std::span(scores_).first(std::min(n_added_ + 1, scores_.size())));
  ++n_added_;
  auto sorted = minima_;
  const size_t n = std::min(n_added_, sorted.size());
  std::ranges::sort(std::span(sorted).first(n));
  level_ = (sorted[(n - 1) / 2] + sorted[n / 2]) / 2;
}

}  // namespace ambula
