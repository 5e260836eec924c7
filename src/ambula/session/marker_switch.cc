#include "ambula/session/marker_switch.h"

#include <fmt/core.h>

#include <algorithm>

namespace ambula {
namespace {

std::string describe_bad_stamp(double onset_s, bool is_undated) {
  const std::string trouble =
      is_undated ? "is far from the signal's"
                 : fmt::format("is {:.1f} s {}", std::abs(onset_s), onset_s < 0 ? "old" : "ahead");
  return fmt::format(
      "A marker does not hold the enabling switch, since its time stamp {}. Check its sender's "
      "clock, and the network.",
      trouble);
}

}  // namespace

SwitchMoves MarkerSwitch::take(const Arrival& arrival, double first_s) {
  const double last_onset_s = (arrival.block.n_samples() - 1.0) / rate_hz_;
  const double latest_onset_s = last_onset_s + std::max(arrival.age_s, 0.0) + tolerance_s_;
  SwitchMoves moves;
  for (size_t m = 0; m < arrival.markers.size(); ++m) {
    const std::optional<HoldS> hold_s = input_.read(arrival.markers[m]);
    if (!hold_s) continue;
    const double onset_s = arrival.markers[m].onset_s;
    const bool is_undated = std::ranges::count(arrival.undated_markers, m) > 0;
    const bool is_on_time = !is_undated && onset_s >= -tolerance_s_ && onset_s <= latest_onset_s;
    if (*hold_s > 0 && is_on_time && first_s + onset_s > released_s_) {
      moves.holds.push_back({first_s + std::min(onset_s, last_onset_s), *hold_s});
      has_told_of_stamps_ = false;
      continue;
    }
    moves.releases = true;
    moves.holds.clear();
    if (*hold_s == 0) {
      released_s_ = std::max(released_s_, first_s + std::min(onset_s, latest_onset_s));
    } else if (!is_on_time && !has_told_of_stamps_) {
      moves.news = describe_bad_stamp(onset_s, is_undated);
      has_told_of_stamps_ = true;
    }
  }
  return moves;
}

}  // namespace ambula
