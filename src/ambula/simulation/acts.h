#pragma once

#include "ambula/simulation/head_model.h"

namespace ambula::simulation {

// What the person does on request in a signal check.
class Acts {
 public:
  Acts(const PersonOptions& options, const HeadModel& head);

  void perform(Act act) { act_ = act; }
  void add_next(std::span<float> frame);

 private:
  double period_s_;
  Random noise_;
  Pattern forehead_;
  Pattern temple_;
  Pattern back_;
  Act act_ = Act::kNone;
  double time_s_ = 0;
};

}  // namespace ambula::simulation
