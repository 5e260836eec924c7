#include "ambula/simulation/artefacts.h"

#include <cmath>
#include <numbers>

#include "ambula/simulation/random_streams.h"
#include "ambula/simulation/smoothing.h"

namespace ambula::simulation {
namespace {

constexpr double kMinBurstHeight = 0.7;
constexpr double kMaxBurstHeight = 1.3;
// An exponent under 1 makes a burst rise faster than it falls.
constexpr double kBurstSkew = 0.7;
// Each person draws a mean pause between blinks and a size of blink, and each blink a duration.
constexpr int kMinBlinkPauseS = 3;
constexpr int kMaxBlinkPauseS = 6;
constexpr double kShortestBlinkS = 0.25;
constexpr double kLongestBlinkS = 0.4;
constexpr int kMinBlinkUv = 190;
constexpr int kMaxBlinkUv = 280;
// The cheek gets this share of a blink, with the opposite sign.
constexpr double kCheekShare = 0.8;
// Each source falls by a factor of e over this distance on the scalp.
constexpr double kBrowReachRad = 0.45;
constexpr double kCheekReachRad = 0.2;
constexpr double kGazeReachRad = 0.35;
constexpr double kMuscleReachRad = 0.35;
constexpr int kBounceReachRad = 2;
constexpr int kSwayReachRad = 1;
// At random times the gaze moves, with a first-order lag, to a normally distributed potential.
constexpr double kGlanceRateHz = 0.4;
constexpr double kGlanceTimeConstantS = 0.025;
constexpr int kGlanceDeviationUv = 25;
// Muscle activity is band-passed white noise, whose density is drawn for each day.
constexpr int kMinMuscleUvPerRootHz = 4;
constexpr int kMaxMuscleUvPerRootHz = 7;
constexpr int kMuscleLowHz = 30;
constexpr int kMuscleHighHz = 150;
constexpr int kMeanMusclePauseS = 60;
constexpr double kShortestMuscleBurstS = 0.3;
constexpr double kLongestMuscleBurstS = 1.2;
// The artefact of walking fades in and out with this time constant.
constexpr double kGaitTimeConstantS = 0.3;
// Each person draws a usual duration of a step, and each step a factor on it.
constexpr double kMinStepS = 0.9;
constexpr double kMaxStepS = 1.3;
constexpr double kMinStepFactor = 0.97;
constexpr double kMaxStepFactor = 1.03;
// Each electrode draws a factor on its artefact of walking for the day.
constexpr double kMinSlack = 0.7;
constexpr double kMaxSlack = 1.3;
// A heel strike starts a damped oscillation.
constexpr double kRingingDecayS = 0.1;
constexpr int kRingingHz = 6;
// The cap bounces once in each step, and sways once in two steps.
constexpr int kBounceUv = 25;
constexpr int kBounceHarmonicUv = 10;
constexpr int kRingingUv = 30;
constexpr int kSwayUv = 25;

}  // namespace

using std::numbers::pi;

Bursts::Bursts(const Options& options, double sampling_rate_hz, const Random& random)
    : options_(options), period_s_(1 / sampling_rate_hz), random_(random) {
  schedule();
}

void Bursts::schedule() {
  since_onset_s_ = options_.mean_pause_s * std::log(1 - random_.uniform());
  duration_s_ = random_.uniform(options_.shortest_s, options_.longest_s);
  height_ = random_.uniform(kMinBurstHeight, kMaxBurstHeight);
}

double Bursts::next() {
  since_onset_s_ += period_s_;
  if (since_onset_s_ >= duration_s_) schedule();
  if (since_onset_s_ <= 0) return 0;
  const double arch = std::sin(pi * std::pow(since_onset_s_ / duration_s_, kBurstSkew));
  return height_ * arch * arch;
}

Eyes::Eyes(const PersonOptions& options, const HeadModel& head)
    : blinks_({person_random(options, "blink rate").uniform(kMinBlinkPauseS, kMaxBlinkPauseS),
               kShortestBlinkS, kLongestBlinkS},
              options.sampling_rate_hz, noise_random(options, "blinks")),
      noise_(noise_random(options, "gaze")),
      glance_probability_(kGlanceRateHz / options.sampling_rate_hz),
      glance_step_(smoothing_step(kGlanceTimeConstantS, options.sampling_rate_hz)),
      blink_pattern_(head.channels().size()),
      gaze_pattern_(head.channels().size()) {
  // A blink makes the brow positive and the cheek negative. A glance makes the side that the eyes
  // turn to positive.
  const double blink_uv = person_random(options, "blink size").uniform(kMinBlinkUv, kMaxBlinkUv);
  for (const double side : {-1.0, 1.0}) {
    project(head.surface_pattern({0.3 * side, 0.95, -0.1}, kBrowReachRad), blink_uv,
            blink_pattern_);
    project(head.surface_pattern({0.3 * side, 0.75, -0.6}, kCheekReachRad), -kCheekShare * blink_uv,
            blink_pattern_);
    project(head.surface_pattern({0.6 * side, 0.72, -0.35}, kGazeReachRad), side, gaze_pattern_);
  }
}

void Eyes::add_next(std::span<float> frame) {
  if (noise_.uniform() < glance_probability_) target_uv_ = kGlanceDeviationUv * noise_.normal();
  gaze_uv_ = follow(gaze_uv_, target_uv_, glance_step_);
  project(gaze_pattern_, gaze_uv_, frame);
  project(blink_pattern_, blinks_.next(), frame);
}

Muscles::Muscles(const PersonOptions& options, const HeadModel& head)
    : noise_(noise_random(options, "muscles")),
      drive_uv_(
          day_random(options, "muscles").uniform(kMinMuscleUvPerRootHz, kMaxMuscleUvPerRootHz) *
          std::sqrt(options.sampling_rate_hz / 2)),
      step_150_hz_(smoothing_step(1 / (2 * pi * kMuscleHighHz), options.sampling_rate_hz)),
      step_30_hz_(smoothing_step(1 / (2 * pi * kMuscleLowHz), options.sampling_rate_hz)) {
  // The sites are the left and right jaw muscles, the forehead and the neck.
  for (const Position& site : {Position{-1, 0.2, 0.1}, {1, 0.2, 0.1}, {0, 1, 0.2}, {0, -1, -0.3}}) {
    muscles_.push_back({head.surface_pattern(site, kMuscleReachRad),
                        Bursts({kMeanMusclePauseS, kShortestMuscleBurstS, kLongestMuscleBurstS},
                               options.sampling_rate_hz, Random(noise_.bits()))});
  }
}

void Muscles::add_next(std::span<float> frame) {
  for (Muscle& muscle : muscles_) {
    const double tension = muscle.bursts.next();
    if (tension == 0) continue;
    muscle.below_150_hz = follow(muscle.below_150_hz, drive_uv_ * noise_.normal(), step_150_hz_);
    muscle.below_30_hz = follow(muscle.below_30_hz, muscle.below_150_hz, step_30_hz_);
    project(muscle.pattern, tension * (muscle.below_150_hz - muscle.below_30_hz), frame);
  }
}

Gait::Gait(const PersonOptions& options, const HeadModel& head)
    : period_s_(1 / options.sampling_rate_hz),
      ramp_step_(smoothing_step(kGaitTimeConstantS, options.sampling_rate_hz)),
      noise_(noise_random(options, "gait")),
      usual_step_s_(person_random(options, "gait").uniform(kMinStepS, kMaxStepS)),
      step_s_(usual_step_s_),
      bounce_pattern_(head.surface_pattern({0, 0, 1}, kBounceReachRad)),
      sway_pattern_(head.surface_pattern({1, 0, 0}, kSwayReachRad)) {
  project(head.surface_pattern({-1, 0, 0}, kSwayReachRad), -1, sway_pattern_);
  for (size_t c = 0; c < head.channels().size(); ++c) {
    // Some electrodes sit more loosely than others.
    const double slack =
        day_random(options, "slack " + head.channels()[c].name).uniform(kMinSlack, kMaxSlack);
    bounce_pattern_[c] *= slack;
    sway_pattern_[c] *= slack;
  }
}

void Gait::add_next(std::span<float> frame) {
  level_ = follow(level_, walking_ ? 1 : 0, ramp_step_);
  if (level_ == 0) return;
  since_strike_s_ += period_s_;
  if (since_strike_s_ >= step_s_) {
    since_strike_s_ -= step_s_;
    step_s_ = usual_step_s_ * noise_.uniform(kMinStepFactor, kMaxStepFactor);
    side_ = -side_;
  }
  const double phase = 2 * pi * since_strike_s_ / step_s_;
  const double ringing =
      std::exp(-since_strike_s_ / kRingingDecayS) * std::sin(2 * pi * kRingingHz * since_strike_s_);
  const double bounce_uv =
      kBounceUv * std::sin(phase) + kBounceHarmonicUv * std::sin(2 * phase) + kRingingUv * ringing;
  project(bounce_pattern_, level_ * bounce_uv, frame);
  project(sway_pattern_, level_ * side_ * kSwayUv * std::sin(phase / 2), frame);
}

}  // namespace ambula::simulation
