#include "ambula/simulation/random_streams.h"

#include <cmath>

#include "ambula/simulation/smoothing.h"

namespace ambula::simulation {

Random person_random(const PersonOptions& options, std::string_view part) {
  uint64_t stream = 0;
  for (const char letter : part) stream = Random(stream, letter).bits();
  return Random(options.person, stream);
}

Random day_random(const PersonOptions& options, std::string_view part) {
  return Random(person_random(options, part).bits(), options.day);
}

Random noise_random(const PersonOptions& options, std::string_view part) {
  return Random(day_random(options, part).bits(), options.seed);
}

Wander::Wander(double time_constant_s, double sampling_rate_hz, Random& random)
    : keep_(1 - smoothing_step(time_constant_s, sampling_rate_hz)),
      drive_(std::sqrt(1 - keep_ * keep_)),
      value_(random.normal()) {}

}  // namespace ambula::simulation
