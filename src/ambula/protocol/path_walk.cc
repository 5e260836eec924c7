#include "ambula/protocol/path_walk.h"

#include <algorithm>

namespace ambula {
namespace {

constexpr double kPauseS = 3;  // The simulated person rests this long before each start.

}  // namespace

PathWalk::PathWalk(const Path& path, double time_s, PathRecord& record)
    : path_(path), record_(record), entered_s_(time_s), stood_since_s_(time_s) {
  record.n_stop_areas = std::ranges::count(path.areas, true, &PathArea::is_stop);
}

Outcome PathWalk::advance(double time_s, bool is_still, double distance_m, size_t n_marks) {
  while (area_ < path_.areas.size() &&
         (area_ < n_marks || distance_m >= area_start_m_ + path_.areas[area_].length_m)) {
    area_start_m_ += path_.areas[area_++].length_m;
    entered_s_ = time_s;
    has_stopped_here_ = false;
  }
  if (area_ == path_.areas.size()) return Outcome::kHit;
  if (is_walking_) return Outcome::kNone;
  if (!is_still) stood_since_s_ = time_s;
  record_.failed_to_start = time_s - stood_since_s_ >= path_.max_wait_s;
  return record_.failed_to_start || record_.times_to_start_s.size() >= path_.max_starts
             ? Outcome::kTimeout
             : Outcome::kNone;
}

void PathWalk::note(double time_s, Command command) {
  is_walking_ = command == Command::kStart;
  if (is_walking_) return record_.times_to_start_s.push_back(time_s - stood_since_s_);
  stood_since_s_ = time_s;
  ++record_.n_stops;
  if (should_stop()) record_.times_to_stop_s.push_back(time_s - entered_s_);
  has_stopped_here_ = true;
}

std::string_view PathWalk::wanted(double time_s) const {
  if (is_walking_) return should_stop() ? "stop" : "rest";
  return time_s - stood_since_s_ < kPauseS ? "rest" : "move";
}

}  // namespace ambula
