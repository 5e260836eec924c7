#pragma once

#include "ambula/simulation/head_model.h"

namespace ambula::simulation {

// Adds the signals of what the person is asked to do in a signal check: a blink each second, muscle
// noise from a clenched jaw, or occipital alpha with closed eyes.
class Acts {
 public:
  Acts(const PersonOptions& options, const HeadModel& head);

  // The act goes on until the next call.
  void perform(Act act) { act_ = act; }
  // Advances by one sample, and adds microvolts to each channel of `frame`.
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
