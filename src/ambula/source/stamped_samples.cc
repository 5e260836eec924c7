#include "ambula/source/stamped_samples.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/rate_drift.h"

namespace ambula {
namespace {

// Overdue chunks follow a late one within milliseconds. A longer wait would delay the STOP after a
// real loss.
constexpr double kWaitShareOfGap = 0.4;
// A wild stamp must not overflow the count of lost samples.
constexpr double kMaxLostSamples = 1e15;

// A stamp is on another clock if it lies in the future, or further back than any buffer reaches.
// One that is merely old must stay so, unless it is nearer to zero than to now.
constexpr double kFurthestFutureS = 1;
constexpr double kOldestLocalStampS = 600;
constexpr double kLeastAgeFromZeroS = 10;
constexpr double kFurthestMarkerS = 60;
// The clock is settled this soon after the first sample, which is before any arming. A later jump
// of the stamps shows as their age.
constexpr double kClockSettlingS = 0.5;

}  // namespace

void LossFinder::follow_stamp(double now_s) {
  usual_offset_s_ = std::min(offset_s_, usual_offset_s_.value_or(offset_s_) + kMaxDrift / rate_hz_);
  if (offset_s_ - *usual_offset_s_ <= max_gap_s_) {
    decide_at_s_.reset();
  } else if (!decide_at_s_) {
    decide_at_s_ = now_s + kWaitShareOfGap * max_gap_s_;
    stretches_.emplace_back();
  }
}

void LossFinder::push(std::span<const float> frame, double stamp_s, double now_s,
                      std::optional<double> counter) {
  if (std::isfinite(stamp_s)) offset_s_ = stamp_s - n_samples_ / rate_hz_;
  ++n_samples_;
  const std::optional<size_t> n_lost = counter_.n_lost_before(counter.value_or(NAN));
  if (n_lost > 0) decide_at_s_.reset();
  if (n_lost && !decide_at_s_) {
    usual_offset_s_ = offset_s_;
    if (*n_lost > 0) stretches_.push_back({*n_lost});
  } else {
    follow_stamp(now_s);
  }
  if (stretches_.empty()) stretches_.emplace_back();
  Stretch& stretch = stretches_.back();
  stretch.samples.insert(stretch.samples.end(), frame.begin(), frame.end());
  stretch.last_stamp_s = stamp_s;
}

double LossFinder::wait_s(double now_s) const {
  if (stretches_.empty()) return HUGE_VAL;
  return decide_at_s_ && stretches_.size() == 1 ? std::max(*decide_at_s_ - now_s, 0.0) : 0;
}

std::optional<double> LossFinder::take(Arrival& arrival, double now_s) {
  if (wait_s(now_s) > 0) return {};
  Stretch stretch = std::move(stretches_.front());
  stretches_.pop_front();
  if (decide_at_s_ && stretches_.empty()) {
    const double lag_s = offset_s_ - *std::exchange(usual_offset_s_, offset_s_);
    stretch.n_lost = std::llround(std::clamp(lag_s * rate_hz_, 1.0, kMaxLostSamples));
    decide_at_s_.reset();
  }
  arrival.n_lost = stretch.n_lost;
  arrival.block.samples = std::move(stretch.samples);
  return stretch.last_stamp_s;
}

double StreamClock::to_local_s(double stamp_s, double now_s) {
  if (!first_s_) first_s_ = last_s_ = now_s;
  const double delay_s = now_s - stamp_s;
  const double age_s = delay_s - offset_s_;
  const bool is_other_clock = age_s < -kFurthestFutureS || age_s > kOldestLocalStampS ||
                              (age_s > kLeastAgeFromZeroS && stamp_s < age_s);
  if (now_s - *first_s_ <= kClockSettlingS && is_other_clock) {
    offset_s_ = delay_s;
  } else if (offset_s_ != 0) {
    offset_s_ = std::min(delay_s, offset_s_ + kMaxDrift * (now_s - last_s_));
  }
  last_s_ = now_s;
  return stamp_s + offset_s_;
}

std::optional<double> StreamClock::marker_to_local_s(double stamp_s, double now_s) const {
  const double shifted_s = stamp_s + offset_s_;
  const double nearer_s =
      std::abs(shifted_s - now_s) < std::abs(stamp_s - now_s) ? shifted_s : stamp_s;
  return std::abs(nearer_s - now_s) <= kFurthestMarkerS ? std::optional(nearer_s) : std::nullopt;
}

}  // namespace ambula
