#include "ambula/control/intention.h"

#include <algorithm>

namespace ambula {
namespace {

// The evidence is 0.5 at this height. The level of rest follows the score's minima, so ordinary
// rest has a height of about 1.3 standard deviations, and a start needs about 3.
constexpr double kHalfEvidenceHeight = 2;
// The height for stopping is smoothed this many times as fast as the height for starting.
constexpr double kStopSpeed = 2.75;
constexpr double kMostLogOdds = 6;
// During a walk, the level of rest takes scores at this share of its usual rate. A long walk then
// lasts, and a lasting shift of the score still comes to count as rest.
constexpr double kWalkingFeedShare = 0.5;
constexpr double kRoundingS = 1e-9;

}  // namespace

double Intention::evidence_at(double height) {
  return 1 / (1 + std::exp(kHalfEvidenceHeight - height));
}

double Intention::height_of(double evidence) {
  return kHalfEvidenceHeight + std::log(evidence / (1 - evidence));
}

double Intention::evidence() const {
  return options_.follows_rest ? evidence_at(slow_height_) : integrator_.evidence();
}

Command Intention::update(double move_probability, bool has_artefact, double steady_score) {
  if (!(move_probability >= 0 && move_probability <= 1)) return interrupt();
  if (options_.follows_rest) {
    const double log_odds = std::log(move_probability / (1 - move_probability));
    return follow_rest(std::isfinite(steady_score)
                           ? steady_score
                           : std::clamp(log_odds, -kMostLogOdds, kMostLogOdds),
                       has_artefact);
  }
  integrator_.update(has_artefact ? 0 : move_probability);
  if (evidence() < thresholds_.stop) return Command::kStop;
  return evidence() >= thresholds_.start && !has_artefact ? Command::kStart : Command::kNone;
}

Command Intention::follow_rest(double score, bool has_artefact) {
  const double height = has_artefact || !rest_.is_known() ? 0 : score - rest_.level();
  slow_height_ += (1 - options_.alpha) * (height - slow_height_);
  fast_height_ += (1 - std::pow(options_.alpha, kStopSpeed)) * (height - fast_height_);

  Command request = Command::kNone;
  if (evidence_at(fast_height_) < thresholds_.stop) {
    // What is left of the slow evidence must not start the next walk.
    if (wants_to_walk_) slow_height_ = std::min(slow_height_, fast_height_);
    wants_to_walk_ = false;
    request = Command::kStop;
  } else if (evidence() >= thresholds_.start && !has_artefact) {
    wants_to_walk_ = true;
    request = Command::kStart;
  }
  if (!has_artefact) feed_rest_level(score);
  return request;
}

void Intention::feed_rest_level(double score) {
  if (until_next_score_s_ < kRoundingS) {
    rest_.add(score);
    until_next_score_s_ = RestLevel::kPeriodS;
  }
  until_next_score_s_ -= (wants_to_walk_ ? kWalkingFeedShare : 1) / options_.rate_hz;
}

// The slow height decides, since over a long walk the quick one would often dip by chance.
Command Intention::update_while_moved(double height, bool has_artefact) {
  if (!std::isfinite(height)) return interrupt();
  slow_height_ += (1 - options_.alpha) * ((has_artefact ? 0 : height) - slow_height_);
  return evidence() < thresholds_.stop ? Command::kStop : Command::kNone;
}

void Intention::find_rest_anew() {
  rest_ = {};
  until_next_score_s_ = 0;
  interrupt();
}

Command Intention::interrupt() {
  slow_height_ = fast_height_ = 0;
  wants_to_walk_ = false;
  integrator_.reset();
  return Command::kStop;
}

}  // namespace ambula
