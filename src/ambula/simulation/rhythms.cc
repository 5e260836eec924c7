#include "ambula/simulation/rhythms.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ambula/simulation/smoothing.h"

namespace ambula::simulation {
namespace {

using std::numbers::pi;

constexpr double kWaxing = 0.15;       // The standard deviation of a rhythm's log amplitude.
constexpr double kFullDamping = 0.75;  // Of the amplitude, in the best trial at skill 1.
constexpr double kRebound = 2.5;

}  // namespace

Oscillator::Oscillator(double peak_hz, double bandwidth_hz, double rms_uv, double sampling_rate_hz,
                       Random& noise)
    : pole_(std::polar(std::exp(-pi * bandwidth_hz / sampling_rate_hz),
                       2 * pi * peak_hz / sampling_rate_hz)),
      drive_(std::sqrt(1 - std::norm(pole_))),
      state_{noise.normal(), noise.normal()},
      rms_uv_(rms_uv),
      log_amplitude_(3, sampling_rate_hz, noise) {}

double Oscillator::next_uv(Random& noise) {
  state_ = pole_ * state_ + drive_ * std::complex<double>{white(noise), white(noise)};
  return rms_uv_ * std::exp(kWaxing * log_amplitude_.next(noise)) * state_.real();
}

Rhythms::Rhythms(const PersonOptions& options, const HeadModel& head)
    : skill_(options.skill),
      sampling_rate_hz_(options.sampling_rate_hz),
      damping_step_(smoothing_step(0.2, sampling_rate_hz_)),
      lagging_step_(smoothing_step(0.6, sampling_rate_hz_)),
      noise_(noise_random(options, "rhythms")),
      trials_(noise_random(options, "trials")) {
  Random person = person_random(options, "rhythms");
  Random day = day_random(options, "rhythms");
  const double alpha_hz = person.uniform(9, 11) + day.uniform(-0.2, 0.2);
  const double mu_hz = alpha_hz + person.uniform(0.5, 1.5);
  const double beta_hz = person.uniform(18, 24);
  const double alpha_uv = person.uniform(6, 12);
  const double mu_uv = person.uniform(5, 7);
  const double beta_uv = person.uniform(3.2, 4.2);

  const auto pattern_near = [&](std::string_view electrode) {
    const Position site = scatter(*electrode_position(electrode), 0.05, person);
    return head.cortical_pattern(site, scatter(site, 0.12, person));
  };
  const auto oscillator = [&](double peak_hz, double bandwidth_hz, double rms_uv) {
    return Oscillator(peak_hz, bandwidth_hz, rms_uv * day.uniform(0.95, 1.05), sampling_rate_hz_,
                      noise_);
  };
  for (const char* electrode : {"O1", "POz", "O2"}) {
    visual_areas_.push_back({pattern_near(electrode), oscillator(alpha_hz, 1, alpha_uv)});
  }
  for (const auto& [imagery, electrode] :
       {std::pair{Imagery::kFeet, "Cz"}, {Imagery::kHands, "C3"}, {Imagery::kHands, "C4"}}) {
    motor_areas_.push_back({imagery, pattern_near(electrode), oscillator(mu_hz, 1.5, mu_uv),
                            oscillator(beta_hz, 4, beta_uv)});
  }
}

void Rhythms::change_to(Imagery imagery) {
  imagery_ = imagery;
  samples_to_reaction_ = trials_.uniform(0.2, 0.5) * sampling_rate_hz_;
}

void Rhythms::react() {
  // Less skill makes trials both weaker and less alike.
  const double shortfall = std::min(1.0, 0.15 + 2 * (1 - skill_)) * trials_.uniform();
  const double depth = kFullDamping * skill_ * (1 - shortfall);
  for (MotorArea& area : motor_areas_) area.target = area.damped_by == imagery_ ? depth : 0;
}

void Rhythms::add_next(std::span<float> frame) {
  if (samples_to_reaction_ == 1) react();
  if (samples_to_reaction_ > 0) --samples_to_reaction_;
  for (VisualArea& area : visual_areas_) project(area.pattern, area.alpha.next_uv(noise_), frame);
  for (MotorArea& area : motor_areas_) {
    area.damping = follow(area.damping, area.target, damping_step_);
    area.lagging = follow(area.lagging, area.damping, lagging_step_);
    const double rebound = kRebound * std::max(0.0, area.lagging - area.damping);
    const double mu_uv = (1 - area.damping) * area.mu.next_uv(noise_);
    const double beta_uv = (1 - area.damping + rebound) * area.beta.next_uv(noise_);
    project(area.pattern, mu_uv + beta_uv, frame);
  }
}

}  // namespace ambula::simulation
