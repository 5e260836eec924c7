#include "ambula/control/enabling_switch.h"

#include <utility>

namespace ambula {
namespace {

// A hold that was sent before a release can arrive this long after it.
constexpr double kLateHoldS = 0.15;
// A protocol repeats its request for a step at every sample, until it gives up. Only a request
// after a gap this long counts as a new one.
constexpr double kRequestGapS = 1;

}  // namespace

void EnablingSwitch::hold(double time_s, double lifetime_s) {
  if (time_s - released_s_ >= kLateHoldS) held_until_s_ = time_s + lifetime_s;
}

void EnablingSwitch::release(double time_s) {
  released_s_ = time_s;
  held_until_s_ = -HUGE_VAL;
}

bool EnablingSwitch::holds_back(double time_s, Command request, bool could_move) {
  // A blocked START counts as one until STOP is requested, just as the walk would have lasted.
  const bool has_lapsed = held_back_ != Command::kStart && time_s - asked_s_ > kRequestGapS;
  if (request == Command::kStop || has_lapsed || is_held(time_s)) held_back_ = Command::kNone;
  if (!is_movement(request) || is_held(time_s) || !could_move) return false;
  asked_s_ = time_s;
  return std::exchange(held_back_, request) != request;
}

}  // namespace ambula
