#pragma once

#include <array>

#include "ambula/simulation/head_model.h"

namespace ambula::simulation {

// Independent sources all over the cortex, whose power falls with frequency as a power law.
class Background {
 public:
  Background(const PersonOptions& options, const HeadModel& head);

  void add_next(std::span<float> frame);

 private:
  static constexpr size_t kSources = 48;
  using Activity = std::array<float, kSources>;

  // One-pole low-pass filters with evenly spaced log corners sum to a power law.
  struct Pole {
    float step = 0;
    float weight = 0;
    Activity state{};
  };

  Activity next_activity();

  Random noise_;
  std::array<Pole, 6> poles_;
  std::vector<Pattern> patterns_;
};

}  // namespace ambula::simulation
