// Being moved lowers the same rhythms as imagery does (Garcia-Cossio et al. 2015). So a decoder
// that has only seen the person stand may see imagery for as long as the device walks, and cannot
// be relied on to stop it. This keeps such a decoder's walks short.
#pragma once

#include <cmath>
#include <optional>

#include "ambula/control/command.h"

namespace ambula {

// A walk ends by itself. The next may start only after the decoder has seen rest while the device
// stands. Times are those of the samples.
class ShortWalks {
 public:
  static constexpr double kWalkS = 4;  // From when the device reports that it moves.
  // The rhythms recover within a few seconds. A score that stays high for this long has shifted.
  static constexpr double kLongestRecoveryS = 8;
  static constexpr double kAfterArtefactS = 1;  // The evidence needs this long to rise again.

  // Takes each request of the decoder, and returns the one to pass on. A window that is not sound
  // asks for STOP too, and so may those just after it, but that shows no rest.
  Command limit(double time_s, Command request, DeviceState state, bool is_sound = true);

  // True from the end of a walk until the next may start.
  bool awaits_rest() const { return is_over_; }
  // True if the last call found that rest is overdue, so that its level should be found anew.
  bool is_rest_overdue() const { return is_rest_overdue_; }

 private:
  std::optional<double> moves_since_s_;
  std::optional<double> waits_since_s_;
  double unsound_s_ = -HUGE_VAL;
  bool is_over_ = false;
  bool is_rest_overdue_ = false;
};

}  // namespace ambula
