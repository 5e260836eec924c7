#include "ambula/simulation/readiness.h"

#include "ambula/simulation/random_streams.h"
#include "ambula/simulation/smoothing.h"

namespace ambula::simulation {
namespace {

// After a delay the wave grows to its peak and decays again, each along a parabola.
constexpr double kDelayS = 0.2;
constexpr double kRiseS = 1;
constexpr double kFallS = 1;

// A lag with this time constant keeps the wave free of jumps.
constexpr double kSmoothingS = 0.02;
// Each person draws the source's place near the vertex, and the size of the peak at a skill of 1.
constexpr double kSiteSpreadRad = 0.04;
constexpr int kMinPeakUv = 10;
constexpr int kMaxPeakUv = 16;
// Each trial draws a factor on that size.
constexpr double kMinTrialGain = 0.7;
constexpr double kMaxTrialGain = 1.3;

}  // namespace

Readiness::Readiness(const PersonOptions& options, const HeadModel& head)
    : period_s_(1 / options.sampling_rate_hz),
      step_(smoothing_step(kSmoothingS, options.sampling_rate_hz)),
      trials_(noise_random(options, "readiness")) {
  Random person = person_random(options, "readiness");
  const Position site = scatter({0, 0.1, 1}, kSiteSpreadRad, person);
  pattern_ = head.cortical_pattern(site, site);
  usual_peak_uv_ = -options.skill * person.uniform(kMinPeakUv, kMaxPeakUv);
}

void Readiness::begin(double gain) {
  since_peak_s_ = -(kDelayS + kRiseS);
  peak_uv_ = gain * usual_peak_uv_ * trials_.uniform(kMinTrialGain, kMaxTrialGain);
}

void Readiness::add_next(std::span<float> frame) {
  const double nearness = 1 + since_peak_s_ / (since_peak_s_ < 0 ? kRiseS : -kFallS);
  value_uv_ = follow(value_uv_, nearness > 0 ? peak_uv_ * nearness * nearness : 0, step_);
  since_peak_s_ += period_s_;
  project(pattern_, value_uv_, frame);
}

}  // namespace ambula::simulation
