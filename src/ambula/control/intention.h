#pragma once

#include <cmath>

#include "ambula/control/command.h"
#include "ambula/control/integrator.h"
#include "ambula/control/rest_level.h"

namespace ambula {

// START is requested at or above `start`, and STOP below `stop`. The gap between these levels of
// evidence keeps noise from starting and stopping the device in turn.
struct Thresholds {
  double start = 0.7;
  double stop = 0.5;

  bool operator==(const Thresholds&) const = default;
};

// Decides whether the person seems to want to move. It returns requests: only the supervisor makes
// a command of one. Only the constructor allocates.
class Intention {
 public:
  Intention(const IntegratorOptions& integrator, const Thresholds& thresholds)
      : options_(integrator), integrator_(integrator), thresholds_(thresholds) {}

  // Takes one decision of the decoder, and returns kStart, kStop or kNone. A probability that is
  // NaN or outside [0, 1] acts as interrupt(). An artefact counts as evidence for standing, or it
  // could start the device as soon as it is over. `steady_score` is Decoder::steady_score(), which
  // only `follows_rest` uses. If it is not finite, the probability's log odds take its place.
  Command update(double move_probability, bool has_artefact = false, double steady_score = NAN);
  // With `follows_rest`, takes a decision of the motion stage, as its score's height above the
  // stage's own level. It never asks for START, and leaves the level of rest alone.
  Command update_while_moved(double height, bool has_artefact);
  // Forgets the evidence, but not the level of rest, and asks for STOP.
  Command interrupt();
  // Forgets both. Nothing can start until the level is known again.
  void find_rest_anew();
  void set_height(double height) { slow_height_ = fast_height_ = height; }

  double evidence() const;
  const Thresholds& thresholds() const { return thresholds_; }
  void set_thresholds(const Thresholds& thresholds) { thresholds_ = thresholds; }

  // With `follows_rest`, the height h is the score minus its level in rest, smoothed over time. The
  // evidence is 1 / (1 + exp(2 - h)). These two functions convert between them.
  static double evidence_at(double height);
  static double height_of(double evidence);

 private:
  Command follow_rest(double score, bool has_artefact);
  void feed_rest_level(double score);

  IntegratorOptions options_;
  Integrator integrator_;
  Thresholds thresholds_;

  RestLevel rest_;
  // The slowly smoothed height starts a walk, since a false start is costly.
  double slow_height_ = 0;
  double fast_height_ = 0;  // The quickly smoothed height ends a walk, since a late stop is costly.
  bool wants_to_walk_ = false;
  double until_next_score_s_ = 0;
};

}  // namespace ambula
