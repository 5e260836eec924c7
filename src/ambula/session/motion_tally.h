#pragma once

#include <vector>

#include "ambula/control/dose.h"
#include "ambula/loop/step.h"

namespace ambula {

// What a run's device did and what stopped it, as the run's summary needs it.
struct MotionTally {
  void add(const StepResult& step);

  std::vector<FaultRecord> faults;
  std::vector<Motion> motions;
  std::vector<Motion> held_back;  // The movements that the enabling switch blocked.
  DoseMeter dose;
};

}  // namespace ambula
