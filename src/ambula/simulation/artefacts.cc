#include "ambula/simulation/artefacts.h"

#include <cmath>
#include <numbers>

#include "ambula/simulation/random_streams.h"
#include "ambula/simulation/smoothing.h"

namespace ambula::simulation {

using std::numbers::pi;

Bursts::Bursts(const Options& options, double sampling_rate_hz, const Random& random)
    : options_(options), period_s_(1 / sampling_rate_hz), random_(random) {
  schedule();
}

void Bursts::schedule() {
  since_onset_s_ = options_.mean_pause_s * std::log(1 - random_.uniform());
  duration_s_ = random_.uniform(options_.shortest_s, options_.longest_s);
  height_ = random_.uniform(0.7, 1.3);
}

double Bursts::next() {
  since_onset_s_ += period_s_;
  if (since_onset_s_ >= duration_s_) schedule();
  if (since_onset_s_ <= 0) return 0;
  // Quicker to rise than to fall.
  const double arch = std::sin(pi * std::pow(since_onset_s_ / duration_s_, 0.7));
  return height_ * arch * arch;
}

Eyes::Eyes(const PersonOptions& options, const HeadModel& head)
    : blinks_({person_random(options, "blink rate").uniform(3, 6), 0.25, 0.4},
              options.sampling_rate_hz, noise_random(options, "blinks")),
      noise_(noise_random(options, "gaze")),
      glance_probability_(0.4 / options.sampling_rate_hz),
      glance_step_(smoothing_step(0.025, options.sampling_rate_hz)),
      blink_pattern_(head.channels().size()),
      gaze_pattern_(head.channels().size()) {
  // A blink makes the brow positive and the cheek negative; a glance, the side that it is towards.
  const double blink_uv = person_random(options, "blink size").uniform(190, 280);
  for (const double side : {-1.0, 1.0}) {
    project(head.surface_pattern({0.3 * side, 0.95, -0.1}, 0.45), blink_uv, blink_pattern_);
    project(head.surface_pattern({0.3 * side, 0.75, -0.6}, 0.2), -0.8 * blink_uv, blink_pattern_);
    project(head.surface_pattern({0.6 * side, 0.72, -0.35}, 0.35), side, gaze_pattern_);
  }
}

void Eyes::add_next(std::span<float> frame) {
  if (noise_.uniform() < glance_probability_) target_uv_ = 25 * noise_.normal();
  gaze_uv_ = follow(gaze_uv_, target_uv_, glance_step_);
  project(gaze_pattern_, gaze_uv_, frame);
  project(blink_pattern_, blinks_.next(), frame);
}

Muscles::Muscles(const PersonOptions& options, const HeadModel& head)
    : noise_(noise_random(options, "muscles")),
      drive_uv_(day_random(options, "muscles").uniform(4, 7) *
                std::sqrt(options.sampling_rate_hz / 2)),
      step_150_hz_(smoothing_step(1 / (2 * pi * 150), options.sampling_rate_hz)),
      step_30_hz_(smoothing_step(1 / (2 * pi * 30), options.sampling_rate_hz)) {
  for (const Position& site : {Position{-1, 0.2, 0.1}, {1, 0.2, 0.1}, {0, 1, 0.2}, {0, -1, -0.3}}) {
    muscles_.push_back({head.surface_pattern(site, 0.35),
                        Bursts({60, 0.3, 1.2}, options.sampling_rate_hz, Random(noise_.bits()))});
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
      ramp_step_(smoothing_step(0.3, options.sampling_rate_hz)),
      noise_(noise_random(options, "gait")),
      usual_step_s_(person_random(options, "gait").uniform(0.9, 1.3)),
      step_s_(usual_step_s_),
      bounce_pattern_(head.surface_pattern({0, 0, 1}, 2)),
      sway_pattern_(head.surface_pattern({1, 0, 0}, 1)) {
  project(head.surface_pattern({-1, 0, 0}, 1), -1, sway_pattern_);
  for (size_t c = 0; c < head.channels().size(); ++c) {
    // Some electrodes sit more loosely than others.
    const double slack = day_random(options, "slack " + head.channels()[c].name).uniform(0.7, 1.3);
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
    step_s_ = usual_step_s_ * noise_.uniform(0.97, 1.03);
    side_ = -side_;
  }
  const double phase = 2 * pi * since_strike_s_ / step_s_;
  const double ringing = std::exp(-since_strike_s_ / 0.1) * std::sin(2 * pi * 6 * since_strike_s_);
  const double bounce_uv = 25 * std::sin(phase) + 10 * std::sin(2 * phase) + 30 * ringing;
  project(bounce_pattern_, level_ * bounce_uv, frame);
  project(sway_pattern_, level_ * side_ * 25 * std::sin(phase / 2), frame);
}

}  // namespace ambula::simulation
