// The random numbers of the simulation. Each part draws from streams of its own, so that no part
// changes what another one draws.
#pragma once

#include <string_view>

#include "ambula/core/random.h"
#include "ambula/simulation/simulated_person.h"

namespace ambula::simulation {

// The same for one person on every day.
Random person_random(const PersonOptions& options, std::string_view part);
// The same for one person and day, whatever the seed.
Random day_random(const PersonOptions& options, std::string_view part);
// Differs with the person, the day and the seed.
Random noise_random(const PersonOptions& options, std::string_view part);

// Zero mean and unit variance. Cheaper than a normal draw, and as good once a filter has summed it.
inline double white(Random& random) { return random.uniform(-1.7320508, 1.7320508); }

// An Ornstein-Uhlenbeck process of unit variance, stationary from its first sample.
class Wander {
 public:
  Wander(double time_constant_s, double sampling_rate_hz, Random& random);

  double next(Random& random) { return value_ = keep_ * value_ + drive_ * white(random); }

 private:
  double keep_;
  double drive_;
  double value_;
};

}  // namespace ambula::simulation
