#pragma once

#include "ambula/protocol/record.h"

namespace ambula {

// One walk along a path of MOVE and STOP areas.
class PathWalk {
 public:
  // The walk begins at `time_s`, and is noted in `record`. `path` and `record` must outlive this.
  PathWalk(const Path& path, double time_s, PathRecord& record);

  // `distance_m` counts from the path's start, and each of the operator's marks ends an area.
  // Returns kHit at the path's end, kTimeout if the person has waited too long or used up their
  // starts, and otherwise kNone.
  Outcome advance(double time_s, bool is_still, double distance_m, size_t n_marks);
  // Notes a START or a STOP that was sent.
  void note(double time_s, Command command);

  size_t area() const { return area_; }
  // Returns the class that a person who knows the task would imagine now: "rest", "move" or "stop".
  std::string_view wanted(double time_s) const;

 private:
  bool should_stop() const {
    return area_ < path_.areas.size() && path_.areas[area_].is_stop && !has_stopped_here_;
  }

  const Path& path_;
  PathRecord& record_;
  size_t area_ = 0;
  double area_start_m_ = 0;
  double entered_s_;
  bool has_stopped_here_ = false;
  bool is_walking_ = false;
  double stood_since_s_;
};

}  // namespace ambula
