#pragma once

#include "ambula/simulation/head_model.h"
#include "ambula/simulation/random_streams.h"

namespace ambula::simulation {

// What electrodes and a DC amplifier add: gain errors, offsets, drift, noise and mains hum.
class Sensors {
 public:
  Sensors(const PersonOptions& options, const HeadModel& head);

  // Turns the potentials on the skin into the values recorded.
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
