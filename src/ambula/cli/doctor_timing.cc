#include "ambula/cli/doctor_timing.h"

#include <fmt/core.h>

#include "ambula/cli/json.h"
#include "ambula/cli/terminal_run.h"
#include "ambula/core/error.h"
#include "ambula/session/timing_trial.h"

namespace ambula::cli {
namespace {

// A shorter run would hardly have armed.
constexpr double kShortestTimingS = 5;
constexpr double kLongestTimingS = 24 * 3600;

Json timing_json(const DurationHistogram& durations, double limit_ms) {
  return {{"median", durations.quantile_ms(0.5)},
          {"p99", durations.quantile_ms(0.99)},
          {"max", durations.max_ms()},
          {"limit", limit_ms}};
}

void print_timing(const char* name, const DurationHistogram& durations, double limit_ms) {
  fmt::print("{:<26} {:>8.1f} {:>8.1f} {:>8.1f} {:>8.0f}\n", name, durations.quantile_ms(0.5),
             durations.quantile_ms(0.99), durations.max_ms(), limit_ms);
}

}  // namespace

void run_timing_test(const TimingFlags& flags, const Common& common) {
  if (!(flags.duration_s >= kShortestTimingS && flags.duration_s <= kLongestTimingS))
    fail("--duration is {:g}. Give from {:g} to {:g} s.", flags.duration_s, kShortestTimingS,
         kLongestTimingS);
  if (!common.json)
    fmt::print(stderr,
               "A simulated person walks a simulated device for {:g} s. Meanwhile, use this "
               "computer as you would in a session.\n",
               flags.duration_s);
  const SignalsEndTheRun signals;
  const TimingTrial trial = run_timing_trial(flags.duration_s, signals.interrupt());
  const std::vector<std::string> problems = problems_in(trial);
  if (common.json) {
    print({{"verdict", problems.empty() ? "good" : "bad"},
           {"signal_s", trial.signal_s},
           {"latency_ms", timing_json(trial.latency_ms, kLongestLatencyMs)},
           {"heartbeat_ms", timing_json(trial.heartbeat_ms, kLongestHeartbeatMs)},
           {"problems", problems}});
  } else {
    fmt::print("{:<26} {:>8} {:>8} {:>8} {:>8}\n", "In ms", "Median", "99%", "Longest", "Limit");
    print_timing("From samples to command", trial.latency_ms, kLongestLatencyMs);
    print_timing("Between two heartbeats", trial.heartbeat_ms, kLongestHeartbeatMs);
    for (const std::string& problem : problems) fmt::print("{}\n", problem);
    fmt::print(
        "{}\n",
        problems.empty()
            ? "This computer keeps the limits. `ambula check` tests an amplifier and a device."
            : "This computer does not keep the limits, so runs would stop with faults. Close other "
              "programs, plug in the mains, choose the fastest power plan, and try again.");
  }
  if (!problems.empty()) throw EndedByFault();
}

}  // namespace ambula::cli
