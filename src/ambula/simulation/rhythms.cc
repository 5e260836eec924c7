#include "ambula/simulation/rhythms.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ambula/simulation/smoothing.h"

namespace ambula::simulation {
namespace {

using std::numbers::pi;

// This is the standard deviation of a rhythm's log amplitude, which waxes and wanes.
constexpr double kLogAmplitudeDeviation = 0.15;
// The best trial at a skill of 1 takes away this share of the amplitude.
constexpr double kFullDamping = 0.75;
// The mean trial at that skill takes away this share.
constexpr double kGoodDamping = 0.69;
// Beta's rebound is this multiple of how far the damping has fallen below its slow copy.
constexpr double kReboundGain = 2.5;

// These are the time constants of a rhythm's amplitude, of the damping and of its slow copy.
constexpr int kAmplitudeTimeConstantS = 3;
constexpr double kDampingTimeConstantS = 0.2;
constexpr double kReboundTimeConstantS = 0.6;
// Each person draws peak frequencies and RMS amplitudes from these ranges.
constexpr int kMinAlphaHz = 9;
constexpr int kMaxAlphaHz = 11;
constexpr double kMinMuAboveAlphaHz = 0.5;
constexpr double kMaxMuAboveAlphaHz = 1.5;
constexpr int kMinBetaHz = 18;
constexpr int kMaxBetaHz = 24;
constexpr int kMinAlphaUv = 6;
constexpr int kMaxAlphaUv = 12;
constexpr int kMinMuUv = 5;
constexpr int kMaxMuUv = 7;
constexpr double kMinBetaUv = 3.2;
constexpr double kMaxBetaUv = 4.2;
// Each day shifts alpha and mu, and draws a factor on each amplitude.
constexpr double kMaxDayShiftHz = 0.2;
constexpr double kMinDayGain = 0.95;
constexpr double kMaxDayGain = 1.05;
// The place and the orientation of each source vary by this much between people.
constexpr double kSiteSpreadRad = 0.05;
constexpr double kOrientationSpreadRad = 0.12;
// These are the widths of the spectral peaks at half power.
constexpr int kAlphaBandwidthHz = 1;
constexpr double kMuBandwidthHz = 1.5;
constexpr int kBetaBandwidthHz = 4;
// Each change of imagery draws a reaction time.
constexpr double kMinReactionS = 0.2;
constexpr double kMaxReactionS = 0.5;
// A trial falls short of the person's deepest damping by a random share, whose limit these set.
constexpr double kShortfallAtFullSkill = 0.15;
constexpr int kShortfallPerLostSkill = 2;

}  // namespace

Oscillator::Oscillator(double peak_hz, double bandwidth_hz, double rms_uv, double sampling_rate_hz,
                       Random& noise)
    : pole_(std::polar(std::exp(-pi * bandwidth_hz / sampling_rate_hz),
                       2 * pi * peak_hz / sampling_rate_hz)),
      drive_(std::sqrt(1 - std::norm(pole_))),
      state_{noise.normal(), noise.normal()},
      rms_uv_(rms_uv),
      log_amplitude_(kAmplitudeTimeConstantS, sampling_rate_hz, noise) {}

double Oscillator::next_uv(Random& noise) {
  state_ = pole_ * state_ + drive_ * std::complex<double>{white(noise), white(noise)};
  return rms_uv_ * std::exp(kLogAmplitudeDeviation * log_amplitude_.next(noise)) * state_.real();
}

Rhythms::Rhythms(const PersonOptions& options, const HeadModel& head)
    : skill_(options.skill),
      passive_erd_(options.passive_erd),
      sampling_rate_hz_(options.sampling_rate_hz),
      damping_step_(smoothing_step(kDampingTimeConstantS, sampling_rate_hz_)),
      lagging_step_(smoothing_step(kReboundTimeConstantS, sampling_rate_hz_)),
      noise_(noise_random(options, "rhythms")),
      trials_(noise_random(options, "trials")) {
  Random person = person_random(options, "rhythms");
  Random day = day_random(options, "rhythms");
  const double alpha_hz =
      person.uniform(kMinAlphaHz, kMaxAlphaHz) + day.uniform(-kMaxDayShiftHz, kMaxDayShiftHz);
  const double mu_hz = alpha_hz + person.uniform(kMinMuAboveAlphaHz, kMaxMuAboveAlphaHz);
  const double beta_hz = person.uniform(kMinBetaHz, kMaxBetaHz);
  const double alpha_uv = person.uniform(kMinAlphaUv, kMaxAlphaUv);
  const double mu_uv = person.uniform(kMinMuUv, kMaxMuUv);
  const double beta_uv = person.uniform(kMinBetaUv, kMaxBetaUv);

  const auto pattern_near = [&](std::string_view electrode) {
    const Position site = scatter(*electrode_position(electrode), kSiteSpreadRad, person);
    return head.cortical_pattern(site, scatter(site, kOrientationSpreadRad, person));
  };
  const auto oscillator = [&](double peak_hz, double bandwidth_hz, double rms_uv) {
    return Oscillator(peak_hz, bandwidth_hz, rms_uv * day.uniform(kMinDayGain, kMaxDayGain),
                      sampling_rate_hz_, noise_);
  };
  for (const char* electrode : {"O1", "POz", "O2"}) {
    visual_areas_.push_back(
        {pattern_near(electrode), oscillator(alpha_hz, kAlphaBandwidthHz, alpha_uv)});
  }
  for (const auto& [imagery, electrode] :
       {std::pair{Imagery::kFeet, "Cz"}, {Imagery::kHands, "C3"}, {Imagery::kHands, "C4"}}) {
    motor_areas_.push_back({imagery, pattern_near(electrode),
                            oscillator(mu_hz, kMuBandwidthHz, mu_uv),
                            oscillator(beta_hz, kBetaBandwidthHz, beta_uv)});
  }
}

void Rhythms::change_to(Imagery imagery) {
  imagery_ = imagery;
  samples_to_reaction_ = trials_.uniform(kMinReactionS, kMaxReactionS) * sampling_rate_hz_;
}

void Rhythms::set_moved(Imagery limbs, bool is_moved) {
  for (MotorArea& area : motor_areas_) {
    if (area.damped_by == limbs) area.passive = is_moved ? passive_erd_ * kGoodDamping : 0;
  }
}

void Rhythms::react() {
  // Less skill makes trials both weaker and less alike.
  const double shortfall =
      std::min(1.0, kShortfallAtFullSkill + kShortfallPerLostSkill * (1 - skill_)) *
      trials_.uniform();
  const double depth = kFullDamping * skill_ * (1 - shortfall);
  for (MotorArea& area : motor_areas_) area.target = area.damped_by == imagery_ ? depth : 0;
}

void Rhythms::add_next(std::span<float> frame) {
  if (samples_to_reaction_ == 1) react();
  if (samples_to_reaction_ > 0) --samples_to_reaction_;
  for (VisualArea& area : visual_areas_) project(area.pattern, area.alpha.next_uv(noise_), frame);
  for (MotorArea& area : motor_areas_) {
    const double target = area.target + area.passive * (1 - area.target);
    area.damping = follow(area.damping, target, damping_step_);
    area.lagging = follow(area.lagging, area.damping, lagging_step_);
    const double rebound = kReboundGain * std::max(0.0, area.lagging - area.damping);
    const double mu_uv = (1 - area.damping) * area.mu.next_uv(noise_);
    const double beta_uv = (1 - area.damping + rebound) * area.beta.next_uv(noise_);
    project(area.pattern, mu_uv + beta_uv, frame);
  }
}

}  // namespace ambula::simulation
