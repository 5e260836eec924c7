#include "ambula/simulation/readiness.h"

#include "ambula/simulation/random_streams.h"
#include "ambula/simulation/smoothing.h"

namespace ambula::simulation {
namespace {

constexpr double kDelayS = 0.2;
constexpr double kRiseS = 1;
constexpr double kFallS = 1;

}  // namespace

Readiness::Readiness(const PersonOptions& options, const HeadModel& head)
    : period_s_(1 / options.sampling_rate_hz),
      step_(smoothing_step(0.02, options.sampling_rate_hz)),
      trials_(noise_random(options, "readiness")) {
  Random person = person_random(options, "readiness");
  const Position site = scatter({0, 0.1, 1}, 0.04, person);
  pattern_ = head.cortical_pattern(site, site);
  usual_peak_uv_ = -options.skill * person.uniform(10, 16);
}

void Readiness::begin(double gain) {
  since_peak_s_ = -(kDelayS + kRiseS);
  peak_uv_ = gain * usual_peak_uv_ * trials_.uniform(0.7, 1.3);
}

void Readiness::add_next(std::span<float> frame) {
  const double nearness = 1 + since_peak_s_ / (since_peak_s_ < 0 ? kRiseS : -kFallS);
  value_uv_ = follow(value_uv_, nearness > 0 ? peak_uv_ * nearness * nearness : 0, step_);
  since_peak_s_ += period_s_;
  project(pattern_, value_uv_, frame);
}

}  // namespace ambula::simulation
