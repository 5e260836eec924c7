#pragma once

#include "ambula/control/command.h"
#include "ambula/control/integrator.h"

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
      : integrator_(integrator), thresholds_(thresholds) {}

  // START, STOP or none. NaN counts as an interruption. During an artefact the probability counts
  // as 0, or the artefact could start the device as soon as it is over.
  Command update(double move_probability, bool has_artefact = false);
  // Forgets the evidence, and asks for STOP.
  Command interrupt();

  double evidence() const { return integrator_.evidence(); }
  const Thresholds& thresholds() const { return thresholds_; }
  void set_thresholds(const Thresholds& thresholds) { thresholds_ = thresholds; }

 private:
  Integrator integrator_;
  Thresholds thresholds_;
};

}  // namespace ambula
