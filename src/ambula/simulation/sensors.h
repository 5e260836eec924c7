#pragma once

#include "ambula/simulation/head_model.h"
#include "ambula/simulation/random_streams.h"

namespace ambula::simulation {

// Models what electrodes and a DC amplifier add: gain errors, offsets, drift, noise and mains hum.
class Sensors {
 public:
  Sensors(const PersonOptions& options, const HeadModel& head);

  // Advances by one sample, and turns the potentials on the skin into the recorded values, in
  // place. Both are in microvolts.
  void measure(std::span<float> frame);

 private:
  struct Sensor {
    double gain;
    double offset_uv;
    double noise_uv;
    double hum_sine_uv;
    double hum_cosine_uv;
    Wander drift;
    Random noise;
  };

  std::vector<Sensor> sensors_;
  double hum_cycles_per_sample_;
  double hum_cycle_;
};

}  // namespace ambula::simulation
