#pragma once

#include <limits>

#include "ambula/simulation/head_model.h"

namespace ambula::simulation {

// Adds the readiness potential, the slow negative wave at the vertex with which an imagined
// movement begins. Its size is proportional to the person's skill.
class Readiness {
 public:
  Readiness(const PersonOptions& options, const HeadModel& head);

  // Starts a wave that peaks 1.2 s later, at about `gain` times the person's usual size.
  void begin(double gain);
  // Advances by one sample, and adds microvolts to each channel of `frame`.
  void add_next(std::span<float> frame);

 private:
  double period_s_;
  double step_;
  Random trials_;
  Pattern pattern_;
  double usual_peak_uv_ = 0;
  double peak_uv_ = 0;
  double since_peak_s_ = std::numeric_limits<double>::infinity();
  double value_uv_ = 0;
};

}  // namespace ambula::simulation
