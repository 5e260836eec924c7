// The dose of a run: how much the device moved the person. It needs no labels.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "ambula/control/self_paced_score.h"

namespace ambula {

struct Dose {
  size_t starts = 0;  // Every movement command counts: a walk, a step, a turn or an assist.
  double moving_s = 0;
  std::optional<double> distance_m;  // It is unset unless the device reports its position.
  double longest_walk_s = 0;
  size_t unwanted_starts = 0;  // The operator marked these.
  double unwanted_moving_s = 0;

  // The sum has the distance of whichever parts measured one.
  Dose& operator+=(const Dose& other);
};

// Adds up a dose as a run goes, without allocating. Times must not go back.
class DoseMeter {
 public:
  // `command` was sent at `time_s`, and the device is in `state` from then on. A state that is not
  // known, as while the link is lost, counts as no movement.
  void observe(double time_s, Command command, std::optional<DeviceState> state,
               std::optional<double> position_m = {});
  void advance_to(double time_s);
  // Skips the time up to `time_s` without counting it, as for a gap in the recording.
  void skip_to(double time_s) { now_s_ = time_s; }
  // Marks the last start as unwanted, and returns its time. Returns nullopt if there was none, or
  // if it is marked already.
  std::optional<double> mark_unwanted();

  const Dose& dose() const { return dose_; }

 private:
  Dose dose_;
  double now_s_ = 0;
  bool is_moving_ = false;
  std::optional<double> position_m_;
  std::optional<double> last_start_s_;
  double walk_s_ = 0;  // The time moving since the last start.
  bool is_unwanted_ = false;
};

// Returns sentences that account for every start, and for the time moving unasked. `control` may be
// null, or have no spans, if nothing says when the person wanted to move.
std::string describe_dose(const Dose& dose, const SelfPacedScore* control);

// Returns a length of time as a person would say it, such as "45 s", "3 min 20 s" or "2 h 5 min".
std::string describe_duration(double duration_s);

}  // namespace ambula
