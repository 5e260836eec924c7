// Keeps a decoder that re-centres itself from mistaking a long rest for drift.
#pragma once

namespace ambula {

// How a held-out score that rises with wanting to move was spread in calibration. It is 0 halfway
// between rest and the other classes.
struct ScoreSpread {
  double rest_mean = 0;  // 0 or below. It is 0 without a class of rest.
  double variance = 1;   // Within a class.
};

// Re-centring alone would take a long rest for the midpoint between the classes, and start the
// device. This says how far to put it back: 0 if the person has been moving half of the time, and
// 1 if they have only rested. Of two estimates it takes the one nearer to rest.
class RestShare {
 public:
  explicit RestShare(const ScoreSpread& spread = {}) : spread_(spread) {}

  // `step` is the share of the running mean that this score takes.
  void update(double score, double step, double elapsed_s);
  double share() const;

 private:
  ScoreSpread spread_;
  double mean_ = 0;
  double variance_ = 0;
  double recent_mean_ = 0;  // It has no prior, so that a new day's offset is not taken for spread.
  double seen_s_ = 0;
};

}  // namespace ambula
