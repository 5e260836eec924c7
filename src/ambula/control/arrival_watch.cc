#include "ambula/control/arrival_watch.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/rate_drift.h"

namespace ambula {
namespace {

// The samples must keep step for kSettleS, and must do so within kLongestSettlingS of the first.
constexpr double kSettleS = 1;
constexpr double kLongestSettlingS = 5;

}  // namespace

FaultSet ArrivalWatch::arrive(double time_s, double signal_s, bool had_to_wait) {
  const double delay_s = time_s - signal_s;
  if (!last_s_) {
    last_s_ = first_s_ = last_wait_s_ = in_step_since_s_ = time_s;
    usual_delay_s_ = delay_s;
  }
  FaultSet found = faults(time_s);
  usual_delay_s_ += std::clamp(delay_s - usual_delay_s_, 0.0, std::exchange(allowed_gap_s_, 0));
  if (std::abs(delay_s - usual_delay_s_) > max_silence_s_) {
    usual_delay_s_ = delay_s;
    in_step_since_s_ = time_s;
  } else if (delay_s < usual_delay_s_) {
    // The usual delay falls freely only in the second half of settling. If it did so from the
    // start, samples that rush in would never seem out of step.
    const bool is_settling =
        time_s - in_step_since_s_ < kSettleS && time_s - in_step_since_s_ > kSettleS / 2;
    usual_delay_s_ = is_settling
                         ? delay_s
                         : std::max(delay_s, usual_delay_s_ - 2 * kMaxDrift * (time_s - *last_s_));
  } else if (had_to_wait) {
    // Only with an empty queue can a growing delay be drift, and not a reader that falls behind.
    usual_delay_s_ = std::min(
        delay_s, usual_delay_s_ + kMaxDrift * std::min(time_s - last_wait_s_, max_silence_s_));
  }
  if (had_to_wait) last_wait_s_ = time_s;
  last_s_ = time_s;
  has_settled_ |= time_s - in_step_since_s_ >= kSettleS;
  return found |= faults(time_s);
}

void ArrivalWatch::restart(double time_s) {
  *this = ArrivalWatch(max_silence_s_);
  began_s_ = time_s;
}

FaultSet ArrivalWatch::faults(double time_s) const {
  FaultSet found;
  if (!last_s_) return time_s - began_s_ > kLongestSettlingS ? Fault::kNoSamples : found;
  if (time_s - *last_s_ > max_silence_s_) found |= Fault::kNoSamples;
  const bool should_have_settled = has_settled_ || time_s - first_s_ > kLongestSettlingS;
  if (should_have_settled && *last_s_ - in_step_since_s_ < kSettleS) found |= Fault::kBacklog;
  return found;
}

}  // namespace ambula
