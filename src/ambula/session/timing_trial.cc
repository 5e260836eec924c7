#include "ambula/session/timing_trial.h"

#include <thread>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/device/device_server.h"
#include "ambula/io/checksums.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/simulated_recording.h"
#include "ambula/session/run_request.h"
#include "ambula/training/request.h"

namespace ambula {
namespace {

constexpr double kDevicePollS = 0.02;
// The person is skilled, so that the device walks, and the rate is that of a usual amplifier.
const PersonOptions kPerson = [] {
  PersonOptions person;
  person.skill = 0.9;
  person.sampling_rate_hz = 512;
  return person;
}();

struct TemporaryFolder {
  TemporaryFolder() { make_folder(path); }
  ~TemporaryFolder() {
    std::error_code ignored;
    filesystem::remove_all(path, ignored);
  }

  filesystem::path path = filesystem::temp_directory_path() / ("ambula-" + new_id());
};

// Answers one run, and notes the time between its lines.
void be_device(Listener& listener, DurationHistogram& gaps_ms, const std::stop_token& token) try {
  std::optional<Connection> link;
  while (!link && !token.stop_requested()) link = listener.accept(kDevicePollS);
  DeviceServer server({}, Words(), [](double /*time_s*/, std::string_view /*what*/) {});
  server.claim_simulation();
  std::string bytes;
  std::optional<double> last_s;
  while (!token.stop_requested()) {
    if (link->read(bytes, kDevicePollS) == 0) continue;
    const double now_s = steady_s();
    if (last_s) gaps_ms.add(1000 * (now_s - *last_s));
    last_s = now_s;
    for (size_t end = 0; (end = bytes.find('\n')) != std::string::npos; bytes.erase(0, end + 1))
      link->write(server.answer(now_s, std::string_view(bytes).substr(0, end)), kDevicePollS);
  }
} catch (const LinkLost&) {
  return;  // The run has ended, or will report the loss itself.
}

}  // namespace

TimingTrial run_timing_trial(double duration_s, const std::atomic<bool>& interrupt) {
  const TemporaryFolder folder;
  const NamedRecording calibration{"stand-in", [] { return simulate_recording({kPerson}); }};
  const std::string model = folder.path / "stand-in.model";
  write_file(model, serialise(run_training({.recordings = {calibration}}).summary.model));

  TimingTrial trial;
  Listener listener({"127.0.0.1", 0});
  std::jthread device(
      [&](const std::stop_token& token) { be_device(listener, trial.heartbeat_ms, token); });
  RunRequest request{.protocol = "free",
                     .source = "sim",
                     .device = "tcp:" + listener.address(),
                     .model = model,
                     .name = {folder.path / "study", "timing"},
                     .duration_s = duration_s,
                     .arm = true};
  request.source_options.person = kPerson;
  PreparedRun plan = prepare_run(request);
  plan.interrupt = &interrupt;
  const std::shared_ptr<LiveRun> run(new LiveRun(std::move(plan)), dispose);
  while (!run->wait(1)) continue;
  device = {};
  if (interrupt) fail("The test was interrupted, so it says nothing of this computer.");
  const RunSummary summary = run->summary();
  trial.signal_s = summary.totals.n_samples / kPerson.sampling_rate_hz;
  trial.latency_ms = summary.totals.latency_ms;
  trial.faults = summary.faults;
  return trial;
}

std::vector<std::string> problems_in(const TimingTrial& trial) {
  std::vector<std::string> problems;
  problems.reserve(trial.faults.size());
  for (const FaultRecord& fault : trial.faults)
    problems.push_back(fmt::format("The fault '{}' stopped the run after {:.1f} s.",
                                   to_string(fault.fault), fault.time_s));
  if (trial.latency_ms.max_ms() > kLongestLatencyMs)
    problems.push_back(fmt::format("A block of samples waited {:.0f} ms for its command.",
                                   trial.latency_ms.max_ms()));
  if (trial.heartbeat_ms.max_ms() > kLongestHeartbeatMs)
    problems.push_back(
        fmt::format("The device had no heartbeat for {:.0f} ms.", trial.heartbeat_ms.max_ms()));
  return problems;
}

}  // namespace ambula
