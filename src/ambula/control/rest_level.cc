#include "ambula/control/rest_level.h"

#include <algorithm>
#include <span>

namespace ambula {
namespace {

// In normally distributed rest, the lower quartile lies 0.7 standard deviations below the mean, and
// the level about 1.3. This allows twice their distance.
constexpr double kQuartileAboveLevel = 1.2;

}  // namespace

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
  if (n_added_ > 2 * scores_.size()) return;
  // Until now a single dip is in most of the minima, so the median is no defence against it.
  auto recent = scores_;
  const size_t n_recent = std::min(n_added_, recent.size());
  std::ranges::sort(std::span(recent).first(n_recent));
  level_ = std::max(level_, recent[n_recent / 4] - kQuartileAboveLevel);
}

}  // namespace ambula
