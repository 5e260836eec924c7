#include "ambula/session/wind_down.h"

namespace ambula {
namespace {

// A device that does not answer is waited for this long.
constexpr double kUnansweredStopsS = 1;
// One that answers is waited for this much longer than the supervisor's `max_stop_s`.
constexpr double kStopMarginS = 0.5;

}  // namespace

bool WindDown::goes_on(SharedController& controller) {
  const SafetyStatus status = controller.step(input::Close{}).status;
  if (options_.is_real_time) {
    if (!began_s_) began_s_ = clock_();
    waited_s_ = clock_() - *began_s_;
  } else {
    controller.idle(kWatchPeriodS);
    waited_s_ += kWatchPeriodS;
  }
  const double patience_s = status.is_device_answering
                                ? options_.supervisor.max_stop_s + kStopMarginS
                                : kUnansweredStopsS;
  return !status.is_still && waited_s_ <= patience_s;
}

}  // namespace ambula
