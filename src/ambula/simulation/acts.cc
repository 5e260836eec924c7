#include "ambula/simulation/acts.h"

#include <cmath>
#include <numbers>

#include "ambula/simulation/random_streams.h"

namespace ambula::simulation {
namespace {

// Each source falls by a factor of e over this distance on the scalp.
constexpr double kForeheadReachRad = 0.5;
constexpr double kTempleReachRad = 0.8;
constexpr double kBackReachRad = 0.7;
// A blink is a Gaussian pulse in the middle of each second.
constexpr int kBlinkUv = 350;
constexpr double kBlinkWidthS = 0.1;
// A clench is white noise.
constexpr int kClenchRmsUv = 150;
// Closed eyes give a sine wave.
constexpr int kAlphaUv = 70;
constexpr int kAlphaHz = 10;

}  // namespace

Acts::Acts(const PersonOptions& options, const HeadModel& head)
    : period_s_(1 / options.sampling_rate_hz),
      noise_(noise_random(options, "acts")),
      forehead_(head.surface_pattern({0, 1, 0}, kForeheadReachRad)),
      temple_(head.surface_pattern({1, 0.2, 0}, kTempleReachRad)),
      back_(head.surface_pattern({0, -1, 0.3}, kBackReachRad)) {}

void Acts::add_next(std::span<float> frame) {
  time_s_ += period_s_;
  if (act_ == Act::kBlink)
    project(forehead_,
            kBlinkUv * std::exp(-std::pow((std::fmod(time_s_, 1) - 0.5) / kBlinkWidthS, 2)), frame);
  if (act_ == Act::kClench) project(temple_, kClenchRmsUv * noise_.normal(), frame);
  if (act_ == Act::kCloseEyes)
    project(back_, kAlphaUv * std::sin(2 * kAlphaHz * std::numbers::pi * time_s_), frame);
}

}  // namespace ambula::simulation
