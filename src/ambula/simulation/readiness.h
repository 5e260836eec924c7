#pragma once

#include <limits>

#include "ambula/simulation/head_model.h"

namespace ambula::simulation {

// The slow negative wave at the vertex with which an imagined movement begins.
class Readiness {
 public:
  Readiness(const PersonOptions& options, const HeadModel& head);

  void begin(double gain);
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
