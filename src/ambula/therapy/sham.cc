#include "ambula/therapy/sham.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/therapy/cued_trial.h"

namespace ambula {
namespace {

constexpr size_t kMostLooksFromDelay = 2;
// A drawn bar begins at a random height and then moves in small steps, as a running mean does.
constexpr double kFirstBarSpread = 0.3;
constexpr double kBarStepSpread = 0.08;
constexpr double kHighestOpenBar = 0.99;

std::vector<double> draw_bars(size_t n_looks, bool fills, Random& random) {
  std::vector<double> bars;
  double level = kRestingBar + kFirstBarSpread * std::abs(random.normal());
  for (size_t look = 1; look <= n_looks; ++look) {
    const double bar = fills ? std::lerp(level, 1.0, static_cast<double>(look) / n_looks) : level;
    // It is folded back at the top, since a real bar never rests just below its goal.
    const double folded = kHighestOpenBar - std::abs(kHighestOpenBar - bar);
    bars.push_back(fills && look == n_looks ? 1 : std::max(folded, 0.0));
    level += kBarStepSpread * random.normal();
  }
  return bars;
}

size_t draw_n_looks(double delay_s, Random& random) {
  const size_t usual = std::lround((delay_s - kFirstLookS) / kLookIntervalS);
  const size_t reach = std::min({kMostLooksFromDelay, usual, kLooks - 1 - usual});
  return 1 + usual - reach + random.below(2 * reach + 1);
}

// Detects this share of the judged trials of one kind, so that the dose does not depend on luck.
void detect_share(std::vector<ShownTrial>& trials, bool of_catches, double share, Random& random) {
  std::vector<ShownTrial*> judged;
  for (ShownTrial& trial : trials) {
    if (trial.is_catch == of_catches && trial.finding != CuedFinding::kUnjudged)
      judged.push_back(&trial);
  }
  random.shuffle(judged);
  judged.resize(std::min<size_t>(share * judged.size() + random.uniform(), judged.size()));
  for (ShownTrial* trial : judged) trial->finding = CuedFinding::kDetected;
}

}  // namespace

void validate(const ShamOptions& options) {
  if (!(options.detection_rate >= 0 && options.detection_rate <= 1))
    fail("The sham's rate is {}. Give a share of the attempts, from 0 to 1.",
         options.detection_rate);
  if (!(options.delay_s >= kFirstLookS && options.delay_s <= time_of_look_s(kLooks - 1)))
    fail("The sham's delay is {} s. Give {:g} to {:g} s, as real detections have.", options.delay_s,
         kFirstLookS, time_of_look_s(kLooks - 1));
}

std::vector<ShownTrial> missed_trials(const std::vector<bool>& are_catches,
                                      size_t n_unjudged_catches) {
  std::vector<ShownTrial> trials;
  size_t n_catches = 0;
  for (const bool is_catch : are_catches) {
    trials.push_back(
        {is_catch,
         n_catches < n_unjudged_catches ? CuedFinding::kUnjudged : CuedFinding::kNotDetected,
         std::vector(kLooks, kRestingBar)});
    n_catches += is_catch ? 1 : 0;
  }
  return trials;
}

void draw_findings(const ShamOptions& options, double false_detection_rate, Random& random,
                   std::vector<ShownTrial>& trials) {
  detect_share(trials, /*of_catches=*/false, options.detection_rate, random);
  detect_share(trials, /*of_catches=*/true, false_detection_rate, random);
  for (ShownTrial& trial : trials) {
    if (trial.finding == CuedFinding::kUnjudged) continue;
    const bool fills = trial.finding == CuedFinding::kDetected;
    trial.bars = draw_bars(fills ? draw_n_looks(options.delay_s, random) : kLooks, fills, random);
  }
}

bool resample_findings(std::span<const ShownTrial> pool, Random& random,
                       std::vector<ShownTrial>& trials) {
  std::array<std::vector<ShownTrial>, 2> by_kind;
  for (const ShownTrial& trial : pool) {
    if (trial.finding != CuedFinding::kUnjudged) by_kind[trial.is_catch ? 1 : 0].push_back(trial);
  }
  if (by_kind[0].empty() || by_kind[1].empty()) return false;
  for (ShownTrial& trial : trials) {
    const std::vector<ShownTrial>& alike = by_kind[trial.is_catch ? 1 : 0];
    if (trial.finding == CuedFinding::kUnjudged) continue;
    trial = alike[random.below(alike.size())];
    // No real bar takes the same course twice.
    for (double& bar : trial.bars) {
      if (bar < 1) bar *= 1 - kBarStepSpread * random.uniform();
    }
  }
  return true;
}

void Sham::begin_trial(size_t place) {
  if (has_begun_ && place == place_) change_with_later_trial();
  has_begun_ = true;
  place_ = place;
  n_looks_to_own_finding_ = 0;
}

void Sham::follow(const CuedStatus& own) {
  if (own.finding != CuedFinding::kOpen && n_looks_to_own_finding_ == 0)
    n_looks_to_own_finding_ = own.n_looks;
}

CuedStatus Sham::shown(const CuedStatus& own) const {
  if (own.n_looks == 0) return own;
  const ShownTrial& trial = trials_.at(place_);
  CuedStatus status = own;
  status.bar = trial.bars[std::min(own.n_looks, trial.bars.size()) - 1];
  status.finding = own.n_looks >= trial.bars.size() ? trial.finding
                   : own.is_spoilt                  ? CuedFinding::kArtefact
                                                    : CuedFinding::kOpen;
  return status;
}

const Reading& Sham::shown(const Reading& own, const CuedStatus& own_status) {
  reading_ = own;
  if (own.probabilities.empty()) return reading_;
  const double bar = shown(own_status).bar;
  probabilities_ = {1 - bar, bar};
  reading_.probabilities = probabilities_;
  reading_.move_probability = reading_.evidence = bar;
  return reading_;
}

CuedTrialRecord Sham::end_trial(const CuedStatus& own) {
  const bool is_catch = trials_.at(place_).is_catch;
  if (!is_catch && shown(own).finding == CuedFinding::kArtefact) {
    postpone_movement();
  } else if (!is_catch) {
    n_looks_of_last_attempt_ = own.n_looks;
  }
  size_t n_looks = own.finding == CuedFinding::kOpen ? own.n_looks : n_looks_to_own_finding_;
  CuedFinding finding = own.finding;
  if (finding == CuedFinding::kOpen)
    finding = own.is_judged ? CuedFinding::kNotDetected : CuedFinding::kUnjudged;
  if (is_catch && finding == CuedFinding::kDetected && n_looks > n_looks_of_last_attempt_) {
    finding = CuedFinding::kNotDetected;
    n_looks = n_looks_of_last_attempt_;
  }
  return {.is_catch = is_catch,
          .finding = finding,
          .decided_s = n_looks == 0 ? 0 : time_of_look_s(n_looks - 1)};
}

// A trial that is repeated after a pause must not take the same course again.
void Sham::change_with_later_trial() {
  ShownTrial& present = trials_.at(place_);
  const auto later =
      std::find_if(trials_.begin() + place_ + 1, trials_.end(), [&](const ShownTrial& trial) {
        return trial.is_catch == present.is_catch &&
               (trial.finding == CuedFinding::kUnjudged) ==
                   (present.finding == CuedFinding::kUnjudged);
      });
  if (later != trials_.end()) std::swap(present, *later);
}

// A detection that an artefact has cost comes at the next miss instead, which keeps the dose.
void Sham::postpone_movement() {
  if (trials_[place_].finding != CuedFinding::kDetected) return;
  const auto miss =
      std::find_if(trials_.begin() + place_, trials_.end(), [](const ShownTrial& trial) {
        return !trial.is_catch && trial.finding == CuedFinding::kNotDetected;
      });
  if (miss != trials_.end()) std::swap(trials_[place_], *miss);
}

}  // namespace ambula
