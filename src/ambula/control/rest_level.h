// Where a decoder's score lies while the person rests. It moves between sittings and days by more
// than imagery moves it, so a fixed threshold on the score does not last.
#pragma once

#include <array>
#include <cstddef>

namespace ambula {

// The median, over the last 90 s, of the lowest score of each 12 s. Nearly every 12 s hold some
// rest, so walking hardly raises it. A low percentile would follow one dip, as from closed eyes,
// and the median does not. It uses no label and no stored level, and does not allocate.
class RestLevel {
 public:
  static constexpr double kPeriodS = 0.5;

  // Takes one score in each period.
  void add(double score);

  bool is_known() const { return n_added_ >= kLeastScores; }
  double level() const { return level_; }

 private:
  static constexpr size_t kSettlingScores = 4;  // Filters and adaptation are still settling.
  static constexpr size_t kLeastScores = 4;

  std::array<double, 24> scores_{};  // Both are rings.
  std::array<double, 180> minima_{};
  size_t n_passed_over_ = 0;
  size_t n_added_ = 0;
  double level_ = 0;
};

}  // namespace ambula
