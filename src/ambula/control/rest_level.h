// Tracks where a decoder's score lies while the person rests. That level moves between sittings and
// days by more than imagery moves the score, so a fixed threshold on the score does not last.
#pragma once

#include <array>
#include <cstddef>

namespace ambula {

// The level is the median, over the last 90 s, of the score's running minimum over 12 s. Nearly
// every 12 s hold some rest, so walking hardly raises it. A low percentile would follow one dip, as
// from closed eyes, and the median does not. It uses no label and no stored level, and does not
// allocate.
class RestLevel {
 public:
  static constexpr double kPeriodS = 0.5;

  // Call it with one score every kPeriodS.
  void add(double score);

  // level() is meaningful only once this is true.
  bool is_known() const { return n_added_ >= kLeastScores; }
  double level() const { return level_; }

 private:
  // The first scores are skipped, since filters and adaptation are still settling.
  static constexpr size_t kSettlingScores = 4;
  static constexpr size_t kLeastScores = 4;
  static constexpr size_t kScoresPerMinimum = 24;  // 12 s.
  static constexpr size_t kMinimaPerMedian = 180;  // 90 s.

  std::array<double, kScoresPerMinimum> scores_{};  // This and `minima_` are ring buffers.
  std::array<double, kMinimaPerMedian> minima_{};
  size_t n_skipped_ = 0;
  size_t n_added_ = 0;
  double level_ = 0;
};

}  // namespace ambula
