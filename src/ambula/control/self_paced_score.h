// How well commands followed the person, where nothing told the decoder when to listen.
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
  size_t unlabelled_starts = 0;  // In time that belongs to no span.
  double standing_rest_s = 0;
  double moving_rest_s = 0;
  double standing_move_s = 0;
  double moving_move_s = 0;

  size_t hits() const { return latencies_s.size(); }
  // Each of these is 0 where its denominator is.
  double hit_fraction() const;
  double false_starts_per_min() const;  // Of rest during which the device stood.
  double rest_moving_fraction() const;
  double move_moving_fraction() const;
  std::optional<double> median_latency_s() const;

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
  // Leaves out the time up to `time_s`: a gap in the recording.
  void skip_to(double time_s) { now_s_ = time_s; }

  const SelfPacedScore& score() const { return score_; }

 private:
  void count_start(double time_s);

  std::vector<IntentSpan> spans_;  // By onset.
  std::vector<bool> is_hit_;
  size_t first_open_ = 0;  // Earlier spans are over, grace included.
  double now_s_ = 0;
  bool moving_ = false;
  SelfPacedScore score_;
};

}  // namespace ambula
