// Keeps a decoder that re-centres itself from mistaking a long rest for drift. docs/auto.md
// explains this under "Adaptation".
#pragma once

namespace ambula {

// This describes the held-out scores of the calibration. A score rises with the intention to move,
// and is 0 halfway between rest and the other classes.
struct ScoreSpread {
  double rest_mean = 0;  // The mean in rest is 0 or below. It is 0 if no class is rest.
  double variance = 1;   // This is the variance within a class.
};

// Re-centring assumes that the running mean of the signal lies midway between the classes. After a
// long rest it lies at rest, so rest would score as half a movement and could start the device.
// This class estimates how far the running mean has moved towards rest, so that the decoder can
// undo that. It never allocates.
class RestShare {
 public:
  explicit RestShare(const ScoreSpread& spread = {}) : spread_(spread) {}

  // Takes a window's score without re-centring. `step`, from 0 to 1, is the window's weight in the
  // decoder's running mean, and `elapsed_s` is the time that it represents.
  void update(double score, double step, double elapsed_s);
  // Returns 0 if the person has been moving at least half of the time, and up to 1 if they have
  // only rested. There is one estimate from the scores' mean and one from their variance, and it
  // takes the one nearer to rest. It is 0 before the first update(), and if no class is rest.
  double share() const;

 private:
  ScoreSpread spread_;
  double mean_ = 0;
  double variance_ = 0;
  // Unlike mean_, this starts at the first score and not at 0, so that a new day's offset does not
  // count as variance.
  double recent_mean_ = 0;
  double seen_s_ = 0;
};

}  // namespace ambula
