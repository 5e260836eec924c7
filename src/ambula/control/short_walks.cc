#include "ambula/control/short_walks.h"

namespace ambula {

Command ShortWalks::limit(double time_s, Command request, DeviceState state, bool is_sound) {
  if (!is_sound) unsound_s_ = time_s;
  is_rest_overdue_ = false;
  if (state != DeviceState::kStanding) {
    if (!moves_since_s_) moves_since_s_ = time_s;
    is_over_ |= state == DeviceState::kStopping || time_s - *moves_since_s_ >= kWalkS;
    return is_over_ ? Command::kStop : request;
  }
  if (moves_since_s_) {
    moves_since_s_.reset();
    waits_since_s_ = time_s;
  }
  if (request == Command::kStop && time_s - unsound_s_ >= kAfterArtefactS) waits_since_s_.reset();
  is_over_ = waits_since_s_.has_value();
  if (!is_over_) return request;
  is_rest_overdue_ = time_s - *waits_since_s_ >= kLongestRecoveryS;
  if (is_rest_overdue_) waits_since_s_ = time_s;
  return Command::kNone;
}

}  // namespace ambula
