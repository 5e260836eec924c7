#include "ambula/simulation/sensors.h"

#include <cmath>
#include <numbers>

namespace ambula::simulation {
namespace {

// An electrode's offset is at most this large, with either sign.
constexpr double kMaxOffsetUv = 8000;
// These are the standard deviation and the time constant of its drift.
constexpr double kDriftUv = 40;
constexpr double kDriftTimeConstantS = 300;

// Each day draws the amplitude of the mains hum, and the density of the white noise.
constexpr int kMinHumUv = 3;
constexpr int kMaxHumUv = 8;
constexpr double kMinNoiseUvPerRootHz = 0.16;
constexpr double kMaxNoiseUvPerRootHz = 0.2;
// Each electrode draws these for the day. Its impedance is a factor on both the hum and the noise.
constexpr double kMinRelativeImpedance = 0.8;
constexpr double kMaxRelativeImpedance = 1.25;
constexpr double kMaxHumPhaseRad = 0.5;
constexpr double kMinGain = 0.97;
constexpr double kMaxGain = 1.03;

}  // namespace

Sensors::Sensors(const PersonOptions& options, const HeadModel& head)
    : hum_cycles_per_sample_(options.mains_hz / options.sampling_rate_hz),
      hum_cycle_(noise_random(options, "hum").uniform()) {
  Random room = day_random(options, "room");
  // An amplifier's anti-aliasing filter removes hum at or above Nyquist.
  const bool has_hum = hum_cycles_per_sample_ > 0 && hum_cycles_per_sample_ < 0.5;
  const double hum_uv = room.uniform(kMinHumUv, kMaxHumUv) * (has_hum ? 1 : 0);
  const double noise_uv = room.uniform(kMinNoiseUvPerRootHz, kMaxNoiseUvPerRootHz) *
                          std::sqrt(options.sampling_rate_hz / 2);
  for (const Channel& channel : head.channels()) {
    // The streams depend on the channel's name, so that an electrode records the same whichever
    // others are on the cap.
    Random day = day_random(options, "sensor " + channel.name);
    Random noise = noise_random(options, "sensor " + channel.name);
    const double impedance = day.uniform(kMinRelativeImpedance, kMaxRelativeImpedance);
    const double hum_phase = day.uniform(-kMaxHumPhaseRad, kMaxHumPhaseRad);
    sensors_.push_back({.gain = day.uniform(kMinGain, kMaxGain),
                        .offset_uv = day.uniform(-kMaxOffsetUv, kMaxOffsetUv),
                        .noise_uv = impedance * noise_uv,
                        .hum_sine_uv = impedance * hum_uv * std::cos(hum_phase),
                        .hum_cosine_uv = impedance * hum_uv * std::sin(hum_phase),
                        .drift = Wander(kDriftTimeConstantS, options.sampling_rate_hz, noise),
                        .noise = noise});
  }
}

void Sensors::measure(std::span<float> frame) {
  hum_cycle_ += hum_cycles_per_sample_;
  hum_cycle_ -= std::floor(hum_cycle_);
  const double sine = std::sin(2 * std::numbers::pi * hum_cycle_);
  const double cosine = std::cos(2 * std::numbers::pi * hum_cycle_);
  for (size_t c = 0; c < frame.size(); ++c) {
    Sensor& sensor = sensors_[c];
    const double baseline_uv = sensor.offset_uv + kDriftUv * sensor.drift.next(sensor.noise);
    const double hum_uv = sensor.hum_sine_uv * sine + sensor.hum_cosine_uv * cosine;
    frame[c] =
        sensor.gain * frame[c] + baseline_uv + hum_uv + sensor.noise_uv * sensor.noise.normal();
  }
}

}  // namespace ambula::simulation
