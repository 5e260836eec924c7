#pragma once

#include <cmath>

#include "ambula/control/command.h"
#include "ambula/control/integrator.h"
#include "ambula/control/rest_level.h"

namespace ambula {

// The gap between the two keeps noise from starting and stopping the device in turn.
struct Thresholds {
  double start = 0.7;
  double stop = 0.5;

  bool operator==(const Thresholds&) const = default;
};

// Whether the person seems to want to move. What it gives is a request: only the supervisor makes
// a command of it.
class Intention {
 public:
  Intention(const IntegratorOptions& integrator, const Thresholds& thresholds)
      : options_(integrator), integrator_(integrator), thresholds_(thresholds) {}

  // START, STOP or none. NaN counts as an interruption. During an artefact the probability counts
  // as 0, or the artefact could start the device as soon as it is over.
  // `steady_score` is Decoder::steady_score(). Without one, the probability's log odds stand in.
  Command update(double move_probability, bool has_artefact = false, double steady_score = NAN);
  // Forgets the evidence, but not the level of rest, and asks for STOP.
  Command interrupt();

  double evidence() const;
  const Thresholds& thresholds() const { return thresholds_; }
  void set_thresholds(const Thresholds& thresholds) { thresholds_ = thresholds; }

  // With `follows_rest`, the evidence is a logistic function of the smoothed height, which counts
  // in deviations of the score above the level of rest.
  static double evidence_at(double height);
  static double height_of(double evidence);

 private:
  Command follow_rest(double score, bool has_artefact);
  void feed_rest_level(double score);

  IntegratorOptions options_;
  Integrator integrator_;
  Thresholds thresholds_;

  RestLevel rest_;
  double slow_height_ = 0;  // It starts a walk, since a false start costs much.
  double fast_height_ = 0;  // It ends one, since a late stop does.
  bool wants_to_walk_ = false;
  double until_next_score_s_ = 0;
};

}  // namespace ambula
