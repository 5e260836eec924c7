#pragma once

#include <array>

#include "ambula/simulation/head_model.h"

namespace ambula::simulation {

// The background EEG comes from 48 independent sources all over the cortex. Their power falls as 1
// / f^a, where a is from 1.2 to 1.6 and depends on the person.
class Background {
 public:
  Background(const PersonOptions& options, const HeadModel& head);

  // Advances by one sample, and adds microvolts to each channel of `frame`.
  void add_next(std::span<float> frame);

 private:
  static constexpr size_t kSources = 48;
  using Activity = std::array<float, kSources>;

  // A weighted sum of one-pole low-pass filters, whose corner frequencies are evenly spaced on a
  // log scale, approximates a power law.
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
