#include "ambula/session/live_run.h"

#include <algorithm>
#include <condition_variable>
#include <thread>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/model/model_channels.h"
#include "ambula/platform/system.h"
#include "ambula/session/calibration_watch.h"
#include "ambula/session/stepped_run.h"

namespace ambula {
namespace {

constexpr double kEstimatePeriodS = 20;  // The pause before each running estimate of a calibration.
// The decoding thread is waited for this long, by a request and at the end of a run.
constexpr double kDecoderPatienceS = 1;
// A display's report that it drew a phase is ignored if it is this old.
constexpr double kStaleDrawingS = 5;

}  // namespace

struct LiveRun::Threads {
  explicit Threads(PreparedRun plan) : run(std::move(plan), steady_s) {
    if (run.plan().estimate)
      calibration.emplace(run.plan().files.raw("eeg.vhdr"), *run.plan().estimate, kEstimatePeriodS);
    watcher = std::jthread([this] { watch(); });
    decoder = std::jthread([this] { decode(); });
  }

  void decode() {
    if (run.plan().guard.is_real_time) platform::set_thread_priority(platform::Priority::kHigh);
    while (run.take_turn()) continue;
  }

  void watch() {
    platform::set_thread_priority(platform::Priority::kHigh);
    platform::keep_computer_awake();
    do {
      sleep_s(kWatchPeriodS);
      if (const auto estimate = calibration ? calibration->take() : std::nullopt)
        run.controller().note("estimate", describe(*estimate));
    } while (run.watch());
    // Without real time, winding down moves the clock, which must not race with the last block.
    if (!run.plan().guard.is_real_time) await_decoder();
    while (run.wind_down()) {
      if (run.plan().guard.is_real_time) sleep_s(kWatchPeriodS);
    }
    if (calibration) calibration->cancel();
    await_decoder();
    run.finish();
    const std::scoped_lock lock(mutex);
    has_ended = true;
    ended.notify_all();
  }

  void await_decoder() const {
    const double end_s = steady_s() + kDecoderPatienceS;
    while (!run.has_taken_last_turn() && steady_s() < end_s) sleep_s(kWatchPeriodS);
  }

  SteppedRun run;
  std::optional<CalibrationWatch> calibration;
  std::atomic<size_t> last_drawn = 0;
  std::mutex mutex;
  std::condition_variable ended;
  bool has_ended = false;
  std::jthread decoder;
  std::jthread watcher;
};

LiveRun::LiveRun(PreparedRun plan) : threads_(std::make_unique<Threads>(std::move(plan))) {}

LiveRun::~LiveRun() { abort(); }

void LiveRun::stop(Fault cause, std::string_view detail) {
  threads_->run.controller().step(input::Alarm{cause, detail});
}

void LiveRun::disarm() { threads_->run.controller().step(input::Disarm{}); }

void LiveRun::hold_switch(bool is_held) {
  if (!plan().enabling_switch.is_on_console)
    fail("This run has no enabling switch on the console.");
  threads_->run.controller().step(input::SwitchHeld{is_held ? kSwitchHoldS : 0});
}

void LiveRun::abort() { threads_->run.controller().step(input::Close{}); }

Answer LiveRun::request(RunChange change) {
  SteppedRun& run = threads_->run;
  return run.requests().await(run.ask(std::move(change)), kDecoderPatienceS);
}

void LiveRun::ask(OperatorRequest request) { threads_->run.ask(request); }

void LiveRun::tune(const Tuning& tuning) { threads_->run.ask(tuning); }

void LiveRun::leave_out(const std::string& channel) { threads_->run.ask(LeaveOut{channel}); }

Answer LiveRun::mark_bad(const std::string& channel) {
  find_channels(channels(), {&channel, 1});
  if ((plan().model && uses_channel(*plan().model, channel)) ||
      (plan().therapy && uses_channel(*plan().therapy, channel))) {
    if (Answer answer = request(LeaveOut{channel}); answer.refusal) return answer;
  }
  mark_bad_channel(plan().files, channel);
  threads_->run.controller().note("marked_bad", channel);
  return {};
}

void LiveRun::note_drawn(size_t serial, double age_s) {
  const RunProgress now = progress();
  if (serial != now.scene.serial || !(age_s >= 0 && age_s < kStaleDrawingS) ||
      threads_->last_drawn.exchange(serial) == serial)
    return;
  const double since_s = plan().guard.is_real_time ? steady_s() - now.clock_s : 0;
  const double time_s = now.time_s + since_s - age_s;
  Recorder& recorder = threads_->run.recorder();
  recorder.add_event({time_s, 0, "cue drawn"});
  recorder.add_note({time_s, "drawn", now.scene.phase == nullptr ? "" : now.scene.phase->name});
}

bool LiveRun::wait(double timeout_s) const {
  std::unique_lock lock(threads_->mutex);
  return threads_->ended.wait_for(lock, std::chrono::duration<double>(timeout_s),
                                  [&] { return threads_->has_ended; });
}

bool LiveRun::is_stuck() const { return !threads_->run.has_taken_last_turn(); }

const PreparedRun& LiveRun::plan() const { return threads_->run.plan(); }

RunState LiveRun::state() const {
  const bool has_ended = wait(0);
  RunState state = threads_->run.controller().state();
  state.has_ended = has_ended;
  return state;
}

RunProgress LiveRun::progress() const { return state().progress; }

SafetyStatus LiveRun::status() const { return threads_->run.controller().status(); }

std::optional<std::string> LiveRun::arming_obstacle() const { return state().arming_obstacle; }

std::vector<Note> LiveRun::notes(size_t first) const {
  return threads_->run.recorder().notes(first);
}

const std::vector<Channel>& LiveRun::channels() const { return threads_->run.info().channels; }

Block LiveRun::recent_signal() const { return threads_->run.recorder().recent_signal(); }

RunSummary LiveRun::summary() const { return threads_->run.summary(); }

void dispose(LiveRun* run) {
  static std::mutex mutex;
  static auto* const abandoned = new std::vector<LiveRun*>;
  run->abort();
  while (!run->wait(1)) continue;
  const std::scoped_lock lock(mutex);
  run->is_stuck() ? abandoned->push_back(run) : delete run;
}

bool is_for_operator(const Note& note) {
  constexpr auto kShown = std::to_array<std::string_view>(
      {"phase",   "command",     "fault",    "armed",    "disarmed",   "refused",  "paused",
       "resumed", "mark",        "tuned",    "estimate", "signal",     "left_out", "held_back",
       "gap",     "reconnected", "unwanted", "operator", "marked_bad", "helped"});
  return std::ranges::count(kShown, note.what) > 0;
}

}  // namespace ambula
