#include "ambula/simulation/background.h"

#include <cmath>
#include <complex>
#include <numbers>

#include "ambula/simulation/random_streams.h"
#include "ambula/simulation/smoothing.h"

namespace ambula::simulation {
namespace {

// Each person draws the exponent of the power law, and a source's amplitude density at 10 Hz.
constexpr double kMinExponent = 1.2;
constexpr double kMaxExponent = 1.6;
constexpr double kMinUvPerRootHz = 0.75;
constexpr double kMaxUvPerRootHz = 0.95;
// Each day draws a factor on that density.
constexpr double kMinDayGain = 0.95;
constexpr double kMaxDayGain = 1.05;
// The corner frequencies of the poles form a geometric series.
constexpr double kLowestCornerHz = 0.3;
constexpr int kCornerRatio = 4;
// The sources reach this far down from the vertex, in radii of the head.
constexpr double kCortexHeight = 1.3;
// The place and the orientation of each source vary by this much between people.
constexpr double kSiteSpreadRad = 0.06;
constexpr double kOrientationSpreadRad = 0.5;
// Running for this long brings the slowest pole to its steady variance.
constexpr int kSettlingS = 2;

}  // namespace

using std::numbers::pi;

Background::Background(const PersonOptions& options, const HeadModel& head)
    : noise_(noise_random(options, "background")) {
  const double rate_hz = options.sampling_rate_hz;
  Random person = person_random(options, "background");
  const double exponent = person.uniform(kMinExponent, kMaxExponent);
  const double uv_per_root_hz_at_10_hz =
      person.uniform(kMinUvPerRootHz, kMaxUvPerRootHz) *
      day_random(options, "background").uniform(kMinDayGain, kMaxDayGain);

  std::complex<double> response_at_10_hz = 0;
  double corner_hz = kLowestCornerHz;
  for (Pole& pole : poles_) {
    const double step = smoothing_step(1 / (2 * pi * corner_hz), rate_hz);
    const double weight = std::pow(corner_hz, -exponent / 2);
    response_at_10_hz += weight * step / (1.0 - std::polar(1 - step, -2 * pi * 10 / rate_hz));
    pole.step = step;
    pole.weight = weight;
    corner_hz *= kCornerRatio;
  }
  // White noise of unit variance has a density of 2 / rate.
  const double scale =
      uv_per_root_hz_at_10_hz * std::sqrt(rate_hz / 2) / std::abs(response_at_10_hz);
  for (Pole& pole : poles_) pole.weight *= scale;

  // A golden-angle spiral spreads the sources evenly, from the vertex to the level of the ears.
  for (size_t i = 0; i < kSources; ++i) {
    const double z = 1 - kCortexHeight * (i + 0.5) / kSources;
    const double radius = std::sqrt(1 - z * z);
    const double angle = 2 * pi * std::numbers::phi * i;
    const Position site =
        scatter({radius * std::cos(angle), radius * std::sin(angle), z}, kSiteSpreadRad, person);
    patterns_.push_back(head.cortical_pattern(site, scatter(site, kOrientationSpreadRad, person)));
  }
  for (size_t s = 0; s < kSettlingS * rate_hz; ++s) next_activity();
}

Background::Activity Background::next_activity() {
  Activity drive;
  for (float& value : drive) value = white(noise_);
  Activity activity{};
  for (Pole& pole : poles_) {
    for (size_t i = 0; i < kSources; ++i) {
      pole.state[i] += pole.step * (drive[i] - pole.state[i]);
      activity[i] += pole.weight * pole.state[i];
    }
  }
  return activity;
}

void Background::add_next(std::span<float> frame) {
  const Activity activity = next_activity();
  for (size_t i = 0; i < kSources; ++i) project(patterns_[i], activity[i], frame);
}

}  // namespace ambula::simulation
