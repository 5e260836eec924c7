#include "ambula/plausibility/plausibility_guard.h"

#include <algorithm>
#include <utility>

namespace ambula {
namespace {

// A hop is 1/8 s, so the short window is 0.5 s and the long one 2 s. Judging begins after 1 s.
constexpr size_t kShortHops = 4;
constexpr size_t kLongHops = 16;
constexpr size_t kFirstLongHops = 8;
constexpr size_t kHopsPerLongJudgement = 2;
// A doubt that has lasted this long needs clearer evidence to go. See WindowJudge::judge_long().
constexpr double kEstablishedDoubtS = 0.5;
// A fault ends only after this much sound signal.
constexpr double kClearingS = 3;
// The gains that amplifiers offer differ by up to this factor. A larger one means a wrong unit.
constexpr double kMostGain = 8;
// A higher gain is accepted once it has explained this many long windows in a row.
constexpr size_t kAmplifiedWindows = 8;

}  // namespace

PlausibilityGuard::PlausibilityGuard(SignalProfile profile, std::span<const Channel> input,
                                     const std::vector<size_t>& picks, double gain)
    : meter_(input, picks, kLongHops),
      judge_(std::move(profile), picks.size()),
      window_(picks.size()),
      gain_(gain) {}

void PlausibilityGuard::restart() {
  meter_.reset();
  found_in_long_ = {};
  verdict_.is_judged = false;
}

bool PlausibilityGuard::push(std::span<const float> frame) {
  if (!meter_.push(frame) || meter_.n_hops() < kFirstLongHops) return false;
  judge();
  return true;
}

void PlausibilityGuard::Timer::update(const std::optional<Doubt>& found) {
  if (!found) {
    time_s = std::max(time_s - BandMeter::kHopS, 0.0);
    is_fault &= time_s > 0;
    return;
  }
  doubt = *found;
  time_s += BandMeter::kHopS;
  is_fault |= time_s >= doubt.rule().lasting_s;
  if (is_fault) time_s = kClearingS;
}

void PlausibilityGuard::measure(size_t n_hops) {
  meter_.measure(n_hops, window_);
  for (Matrix& covariance : window_.covariances) scale(1 / (gain_ * gain_), covariance.values());
}

void PlausibilityGuard::settle_gain() {
  is_settling_gain_ = found_in_long_[static_cast<size_t>(DoubtKind::kStrong)].has_value();
  const std::optional<double> gain = is_settling_gain_ ? judge_.pure_gain(window_) : std::nullopt;
  n_amplified_ = gain && *gain <= kMostGain ? n_amplified_ + 1 : 0;
  if (n_amplified_ < kAmplifiedWindows) return;
  gain_ = *gain;
  forget_levels();
  is_settling_gain_ = false;
}

void PlausibilityGuard::judge() {
  if (meter_.n_hops() % kHopsPerLongJudgement == 0) {
    Doubts established;
    for (size_t kind = 0; kind < timers_.size(); ++kind) {
      if (timers_[kind].time_s >= kEstablishedDoubtS) established[kind] = timers_[kind].doubt;
    }
    found_in_long_ = {};
    measure(kLongHops);
    judge_.judge_long(window_, kHopsPerLongJudgement * BandMeter::kHopS, established,
                      found_in_long_);
    if (is_settling_gain_) settle_gain();
  }
  Doubts found = found_in_long_;
  measure(kShortHops);
  judge_.judge_short(window_, found);
  if (suspected_) found[static_cast<size_t>(suspected_->kind)] = suspected_;

  verdict_ = {.is_judged = true};
  for (size_t kind = 0; kind < timers_.size(); ++kind) {
    Timer& timer = timers_[kind];
    timer.update(found[kind]);
    const bool is_doubted =
        found[kind] || timer.is_fault || (timer.time_s > 0 && timer.doubt.rule().lingers);
    if (is_doubted && (!verdict_.doubt || (timer.is_fault && !verdict_.is_fault)))
      verdict_ = {true, timer.doubt, timer.is_fault};
  }
}

}  // namespace ambula
