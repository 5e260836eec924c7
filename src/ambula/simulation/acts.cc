#include "ambula/simulation/acts.h"

#include <cmath>
#include <numbers>

#include "ambula/simulation/random_streams.h"

namespace ambula::simulation {

Acts::Acts(const PersonOptions& options, const HeadModel& head)
    : period_s_(1 / options.sampling_rate_hz),
      noise_(noise_random(options, "acts")),
      forehead_(head.surface_pattern({0, 1, 0}, 0.5)),
      temple_(head.surface_pattern({1, 0.2, 0}, 0.8)),
      back_(head.surface_pattern({0, -1, 0.3}, 0.7)) {}

void Acts::add_next(std::span<float> frame) {
  time_s_ += period_s_;
  if (act_ == Act::kBlink)
    project(forehead_, 350 * std::exp(-std::pow((std::fmod(time_s_, 1) - 0.5) / 0.1, 2)), frame);
  if (act_ == Act::kClench) project(temple_, 150 * noise_.normal(), frame);
  if (act_ == Act::kCloseEyes)
    project(back_, 70 * std::sin(20 * std::numbers::pi * time_s_), frame);
}

}  // namespace ambula::simulation
