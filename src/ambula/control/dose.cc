#include "ambula/control/dose.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace ambula {
namespace {

std::string describe_starts(const Dose& dose, const SelfPacedScore* control) {
  std::string text = fmt::format("{} start{}", dose.starts, dose.starts == 1 ? "" : "s");
  if (control != nullptr) {
    text += fmt::format(": {} asked for", control->hits());
    if (control->repeated_starts > 0)
      text += fmt::format(", {} again within the same attempt", control->repeated_starts);
    text += fmt::format(", {} in rest", control->false_starts);
    if (control->unlabelled_starts > 0)
      text += fmt::format(", {} between the cues", control->unlabelled_starts);
    if (control->starts() < dose.starts)
      text += fmt::format(", {} not scored", dose.starts - control->starts());
  }
  text += '.';
  if (control != nullptr && control->move_spans > 0)
    text +=
        fmt::format(" {} of {} attempts started the device.", control->hits(), control->move_spans);
  if (dose.unwanted_starts > 0)
    text += fmt::format(" The operator marked {} as unwanted, with {} of movement.",
                        dose.unwanted_starts, describe_duration(dose.unwanted_moving_s));
  return text;
}

}  // namespace

Dose& Dose::operator+=(const Dose& other) {
  starts += other.starts;
  moving_s += other.moving_s;
  if (other.distance_m) distance_m = distance_m.value_or(0) + *other.distance_m;
  longest_walk_s = std::max(longest_walk_s, other.longest_walk_s);
  unwanted_starts += other.unwanted_starts;
  unwanted_moving_s += other.unwanted_moving_s;
  return *this;
}

void DoseMeter::observe(double time_s, Command command, std::optional<DeviceState> state,
                        std::optional<double> position_m) {
  advance_to(time_s);
  if (is_movement(command)) {
    ++dose_.starts;
    last_start_s_ = time_s;
    walk_s_ = 0;
    is_unwanted_ = false;
  }
  const bool was_moving = is_moving_;
  is_moving_ = state && state != DeviceState::kStanding && state != DeviceState::kFault;
  // A device that stands may be pushed back to the start, and one that was unplugged may count from
  // zero again. Neither is a walk.
  if (!state) position_m.reset();
  if (position_m) {
    const bool has_walked = position_m_ && (was_moving || is_moving_);
    dose_.distance_m =
        dose_.distance_m.value_or(0) + (has_walked ? std::abs(*position_m - *position_m_) : 0);
  }
  position_m_ = position_m;
}

void DoseMeter::advance_to(double time_s) {
  const double moved_s = is_moving_ ? std::max(time_s - now_s_, 0.0) : 0;
  now_s_ = std::max(now_s_, time_s);
  dose_.moving_s += moved_s;
  dose_.unwanted_moving_s += is_unwanted_ ? moved_s : 0;
  walk_s_ += moved_s;
  dose_.longest_walk_s = std::max(dose_.longest_walk_s, walk_s_);
}

std::optional<double> DoseMeter::mark_unwanted() {
  if (!last_start_s_ || is_unwanted_) return {};
  is_unwanted_ = true;
  ++dose_.unwanted_starts;
  dose_.unwanted_moving_s += walk_s_;
  return last_start_s_;
}

std::string describe_dose(const Dose& dose, const SelfPacedScore* control) {
  if (control != nullptr && (!control->has_spans() || control->starts() > dose.starts))
    control = nullptr;
  std::string text = describe_starts(dose, control);
  if (dose.moving_s == 0) return text;
  text += " The device moved for " + describe_duration(dose.moving_s);
  if (dose.distance_m.value_or(0) > 0) text += fmt::format(" over {:.1f} m", *dose.distance_m);
  text += fmt::format(", and for at most {} at a time.", describe_duration(dose.longest_walk_s));
  // The movement of a start that was not scored was neither asked for nor unasked.
  if (control == nullptr || control->starts() < dose.starts) return text;
  text += " It moved unasked for " + describe_duration(dose.moving_s - control->moving_move_s);
  if (control->moving_rest_s > 0)
    text += fmt::format(", and during {:.0f}% of the time of rest",
                        100 * control->rest_moving_fraction());
  return text + ".";
}

std::string describe_duration(double duration_s) {
  const long long seconds = std::llround(std::max(duration_s, 0.0));
  if (seconds < 120) return fmt::format("{} s", seconds);
  if (seconds < 600)
    return fmt::format("{} min", seconds / 60) +
           (seconds % 60 == 0 ? "" : fmt::format(" {} s", seconds % 60));
  const long long minutes = (seconds + 30) / 60;
  return minutes < 120 ? fmt::format("{} min", minutes)
                       : fmt::format("{} h {} min", minutes / 60, minutes % 60);
}

}  // namespace ambula
