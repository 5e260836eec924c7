// Scores self-paced control, in which no cue tells the decoder when to listen. A START in a move
// span is a hit, and one in a rest span is a false start.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "ambula/control/command.h"

namespace ambula {

// A time in which the person was resting, or wanted to move.
struct IntentSpan {
  double onset_s = 0;
  double end_s = 0;
  bool move = false;
};

struct SelfPacedScore {
  size_t move_spans = 0;
  std::vector<double> latencies_s;  // One for each hit, from the span's onset to its first START.
  size_t false_starts = 0;
  size_t unlabelled_starts = 0;  // STARTs at times that belong to no span.
  // The seconds for which the device stood or moved, during rest spans and during move spans.
  double standing_rest_s = 0;
  double moving_rest_s = 0;
  double standing_move_s = 0;
  double moving_move_s = 0;
  size_t repeated_starts = 0;  // Further STARTs in a move span that was hit already.

  size_t hits() const { return latencies_s.size(); }
  size_t starts() const { return hits() + repeated_starts + false_starts + unlabelled_starts; }
  // False if nothing said when the person wanted to move or rest, so that nothing was measured.
  bool has_spans() const { return move_spans > 0 || standing_rest_s + moving_rest_s > 0; }
  // The fractions and the rate are 0 where their denominator is 0.
  double hit_fraction() const;
  double false_starts_per_min() const;  // Only rest in which the device stood counts.
  double rest_moving_fraction() const;
  double move_moving_fraction() const;
  std::optional<double> median_latency_s() const;  // Returns nullopt if there is no hit.

  SelfPacedScore& operator+=(const SelfPacedScore& other);
};

// Scores a run as it goes, without allocating. Times must not go back.
class SelfPacedScorer {
 public:
  // A START this long after a move span's end still hits it.
  static constexpr double kGraceS = 0.5;

  explicit SelfPacedScorer(std::vector<IntentSpan> spans);

  // `command` was sent at `time_s`, and the device is in `state` from then on.
  void observe(double time_s, Command command, DeviceState state);
  // Counts the time up to `time_s`, with the device as last observed.
  void advance_to(double time_s);
  // Skips the time up to `time_s` without counting it, as for a gap in the recording.
  void skip_to(double time_s) { now_s_ = time_s; }

  const SelfPacedScore& score() const { return score_; }

 private:
  void count_start(double time_s);

  std::vector<IntentSpan> spans_;  // They are sorted by onset.
  std::vector<bool> is_hit_;
  size_t first_open_ = 0;  // Earlier spans are over, grace included.
  double now_s_ = 0;
  bool moving_ = false;
  SelfPacedScore score_;
};

}  // namespace ambula
