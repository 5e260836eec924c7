#include "ambula/simulation/sensors.h"

#include <cmath>
#include <numbers>

namespace ambula::simulation {
namespace {

constexpr double kOffsetUv = 8000;
constexpr double kDriftUv = 40;
constexpr double kDriftS = 300;

}  // namespace

Sensors::Sensors(const PersonOptions& options, const HeadModel& head)
    : hum_cycles_per_sample_(options.mains_hz / options.sampling_rate_hz),
      hum_cycle_(noise_random(options, "hum").uniform()) {
  Random room = day_random(options, "room");
  // An amplifier filters out what is too fast for its rate.
  const bool has_hum = hum_cycles_per_sample_ > 0 && hum_cycles_per_sample_ < 0.5;
  const double hum_uv = room.uniform(3, 8) * (has_hum ? 1 : 0);
  const double noise_uv = room.uniform(0.16, 0.2) * std::sqrt(options.sampling_rate_hz / 2);
  for (const Channel& channel : head.channels()) {
    // Drawn by name, so that an electrode records the same whichever others are on the cap.
    Random day = day_random(options, "sensor " + channel.name);
    Random noise = noise_random(options, "sensor " + channel.name);
    const double impedance = day.uniform(0.8, 1.25);  // Relative to the usual.
    const double hum_phase = day.uniform(-0.5, 0.5);
    sensors_.push_back({.gain = day.uniform(0.97, 1.03),
                        .offset_uv = day.uniform(-kOffsetUv, kOffsetUv),
                        .noise_uv = impedance * noise_uv,
                        .hum_sine_uv = impedance * hum_uv * std::cos(hum_phase),
                        .hum_cosine_uv = impedance * hum_uv * std::sin(hum_phase),
                        .drift = Wander(kDriftS, options.sampling_rate_hz, noise),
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
