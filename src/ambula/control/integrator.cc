#include "ambula/control/integrator.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace ambula {
namespace {

// Log odds are bounded, so that no single decision outweighs all others.
constexpr double kMaxLogOdds = 6;
// These are the coefficients of the decoder's force in Tonin et al. (2020).
constexpr double kCubicForceGain = 6.4;
constexpr double kLinearForceGain = 0.4;

// Draws y to 0, 0.5 and 1, and pushes it away from 0.5 - omega and 0.5 + omega.
double free_force(double y, double omega, double psi) {
  using std::numbers::pi;
  if (y < 0.5 - omega) return -std::sin(pi * y / (0.5 - omega));
  if (y > 0.5 + omega) return std::sin(pi * (y - 0.5 - omega) / (0.5 - omega));
  return -psi * std::sin(pi * (y - 0.5) / omega);
}

double log_odds(double probability) {
  return std::clamp(std::log(probability / (1 - probability)), -kMaxLogOdds, kMaxLogOdds);
}

double decoder_force(double x) {
  return kCubicForceGain * std::pow(x - 0.5, 3) + kLinearForceGain * (x - 0.5);
}

}  // namespace

IntegratorOptions IntegratorOptions::faster(double speed) const {
  IntegratorOptions options = *this;
  options.alpha = std::pow(alpha, speed);
  options.steps = std::max(steps / speed, 1.0);
  options.mean_s /= speed;
  options.chi *= speed;
  options.bound /= speed;
  return options;
}

Integrator::Integrator(const IntegratorOptions& options) : options_(options) {
  if (options.kind == IntegratorKind::kMovingMean)
    votes_.resize(std::max(std::llround(options.mean_s * options.rate_hz), 1LL));
  reset();
}

void Integrator::reset() { fill(options_.kind == IntegratorKind::kDynamic ? 0.5 : 0); }

void Integrator::reset_to_chance(double chance) {
  const bool has_own_start =
      options_.kind == IntegratorKind::kBuffer || options_.kind == IntegratorKind::kDynamic;
  has_own_start ? reset() : fill(chance);
}

void Integrator::fill(double level) {
  evidence_ = level;
  std::ranges::fill(votes_, level);
  n_votes_ = 0;
}

void Integrator::update(double probability) {
  const IntegratorOptions& o = options_;
  if (o.rejects(probability)) return;
  double& y = evidence_;
  switch (o.kind) {
    case IntegratorKind::kExponential:
      y = o.alpha * y + (1 - o.alpha) * probability;
      break;
    case IntegratorKind::kLinear:
      y += (probability - 0.5) / o.steps;
      break;
    case IntegratorKind::kMovingMean:
      votes_[n_votes_++ % votes_.size()] = probability > 0.5 ? 1 : 0;
      y = std::accumulate(votes_.begin(), votes_.end(), 0.0) / votes_.size();
      break;
    // Rounding keeps y in whole steps, so that a full buffer is exactly 1.
    case IntegratorKind::kBuffer:
      y = (std::round(y * o.steps) +
           (probability > 1 / (1 + std::exp(-o.trigger_log_odds)) ? 1 : -1)) /
          o.steps;
      break;
    case IntegratorKind::kDynamic:
      y += o.chi / o.rate_hz *
           (o.phi * free_force(y, o.omega, o.psi) + (1 - o.phi) * decoder_force(probability));
      break;
    case IntegratorKind::kLogOdds:
      y = 1 / (1 + std::exp(-o.alpha * log_odds(y) - (1 - o.alpha) * log_odds(probability)));
      break;
    case IntegratorKind::kCusum:
      y += (log_odds(probability) - o.drift) / (o.rate_hz * o.bound);
      break;
  }
  y = std::clamp(y, 0.0, 1.0);
}

}  // namespace ambula
