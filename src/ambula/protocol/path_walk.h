#pragma once

#include "ambula/protocol/record.h"

namespace ambula {

// One walk along a path of MOVE and STOP areas.
class PathWalk {
 public:
  PathWalk(const Path& path, double time_s, PathRecord& record);

  // `distance_m` counts from the path's start, and each of the operator's marks ends an area.
  // Gives kHit at the path's end, and kTimeout.
  Outcome advance(double time_s, bool is_still, double distance_m, size_t n_marks);
  void note(double time_s, Command command);

  size_t area() const { return area_; }
  // What a person who knows the task would imagine now.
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
