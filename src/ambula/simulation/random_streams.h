// The random numbers of the simulation. Each part draws from streams of its own, which `part`
// names, so that no part changes what another one draws.
#pragma once

#include <string_view>

#include "ambula/core/random.h"
#include "ambula/simulation/simulated_person.h"

namespace ambula::simulation {

// This stream depends only on the person, so it is the same on every day.
Random person_random(const PersonOptions& options, std::string_view part);
// This stream depends on the person and the day, but not on the seed.
Random day_random(const PersonOptions& options, std::string_view part);
// This stream depends on the person, the day and the seed.
Random noise_random(const PersonOptions& options, std::string_view part);

// Returns a uniform draw between -sqrt(3) and sqrt(3), which has a mean of 0 and a variance of 1.
// It is cheaper than a normal draw, and nearly normal once a filter has summed many.
inline double white(Random& random) { return random.uniform(-1.7320508, 1.7320508); }

// This is an Ornstein-Uhlenbeck process of unit variance, stationary from its first sample. Each
// sample is x = a x + sqrt(1 - a^2) white(), with a = exp(-1 / (time constant * sampling rate)).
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
