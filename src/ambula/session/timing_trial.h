// Whether this computer keeps a run's limits on time. The simulated person walks at will, through
// the real loop and recorder, with a simulated device on a loopback port.
#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "ambula/device/line_device.h"
#include "ambula/session/live_run.h"

namespace ambula {

struct TimingTrial {
  double signal_s = 0;
  DurationHistogram latency_ms;    // From a block's arrival until its decision has been acted on.
  DurationHistogram heartbeat_ms;  // Between two lines, as the device gets them.
  std::vector<FaultRecord> faults;
};

// Each is half of the time after which a run or its device would stop, so a pass has a margin.
inline constexpr double kLongestLatencyMs = 1000 * SafetyOptions{}.max_silence_s / 2;
inline constexpr double kLongestHeartbeatMs = 1000 * kLineTimeoutS / 2;

// It first trains a model, which takes a few seconds. Its files go into the temporary folder, and
// are deleted. Throws an InputError if `interrupt` is set before the end.
TimingTrial run_timing_trial(double duration_s, const std::atomic<bool>& interrupt);

// Returns a sentence for each limit that was broken, and so none if the computer is fit.
std::vector<std::string> problems_in(const TimingTrial& trial);

}  // namespace ambula
