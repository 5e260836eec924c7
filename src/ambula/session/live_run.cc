#include "ambula/session/live_run.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/model/model_channels.h"
#include "ambula/recipe/onsets.h"
#include "ambula/recipe/spans.h"
#include "ambula/session/decision_table.h"
#include "ambula/session/run_json.h"

namespace ambula {
namespace {

constexpr double kTickS = 0.005;         // The period of the watching thread.
constexpr double kEstimatePeriodS = 20;  // The pause before each running estimate of a calibration.
// An armed run stops if the operator's page is silent for longer.
constexpr double kOperatorTimeoutS = 1;
// A hold of the enabling switch from the console or a gamepad lapses after this long.
constexpr double kSwitchHoldS = 0.4;
// At the end of a run, the decoding thread is waited for this long.
constexpr double kPipelineEndS = 1;
// A display's report that it drew a phase is ignored if it is this old.
constexpr double kStaleDrawingS = 5;
constexpr int kRunNiceness = -10;

// Raises the calling thread's priority. It does nothing if the user lacks the permission.
void raise_priority() { setpriority(PRIO_PROCESS, gettid(), kRunNiceness); }

SelfPacedScore score_control(RecordingInfo recording, double end_s, const PreparedRun& plan,
                             std::span<const Motion> motions) {
  const Model& model = *plan.model;
  recording.segments = {{0, static_cast<size_t>(end_s * recording.sampling_rate_hz)}};
  recording.events = with_onsets(recording, model.recipe.onsets);
  // What the protocol asked for counts, whatever labels the model was trained on.
  const bool is_cued = std::ranges::any_of(plan.protocol.phases(), [](const Phase* phase) {
    return phase->is_control() && !phase->wanted.empty();
  });
  SelfPacedScorer scorer(is_cued ? cued_spans(recording) : scored_spans(recording, model.recipe));
  for (const Motion& motion : motions)
    scorer.observe(std::min(motion.time_s, end_s), motion.command, motion.state);
  scorer.advance_to(end_s);
  return scorer.score();
}

}  // namespace

LiveRun::LiveRun(PreparedRun plan)
    : plan_(std::move(plan)),
      info_(plan_.source->info()),
      recorder_(plan_.files, plan_.source->info(),
                plan_.model ? decision_header(plan_.model->recipe.class_names()) : "",
                plan_.broadcast.get()),
      guard_(*plan_.device, recorder_, plan_.guard),
      pipeline_(plan_, recorder_, guard_) {
  for (const Note& note : plan_.first_notes) recorder_.add_note(note);
  if (plan_.model && !plan_.model->recipe.control.adapts)
    recorder_.add_event({0, 0, std::string(kNoAdaptationLabel)});
  if (plan_.first_speed != 1) {
    Tuning tuning = pipeline_.progress().tuning;
    tuning.speed = plan_.first_speed;
    pipeline_.tune(tuning);
  }
  if (plan_.estimate)
    calibration_.emplace(plan_.files.raw("eeg.vhdr"), *plan_.estimate, kEstimatePeriodS);
  watcher_ = std::thread([this] { watch(); });
  decoder_ = std::thread([this] {
    if (plan_.guard.is_real_time) raise_priority();
    pipeline_.run(should_end_);
    guard_.close();
    is_pipeline_done_ = true;
  });
}

LiveRun::~LiveRun() {
  abort();
  watcher_.join();
  decoder_.join();
}

void LiveRun::stop(Fault cause, std::string_view detail) { guard_.raise(cause, detail); }

void LiveRun::disarm() { guard_.disarm(); }

void LiveRun::hold_switch(bool is_held) {
  if (!plan_.enabling_switch.is_on_console) fail("This run has no enabling switch on the console.");
  guard_.hold_switch(is_held ? kSwitchHoldS : 0);
}

void LiveRun::abort() {
  should_end_ = true;
  guard_.close();
}

void LiveRun::ask(OperatorRequest request) { pipeline_.ask(request); }

void LiveRun::tune(const Tuning& tuning) {
  if (!plan_.model) fail("This run has no model, so there is nothing to tune.");
  validate(tuning, *plan_.model, plan_.protocol);
  pipeline_.tune(tuning);
}

void LiveRun::leave_out(const std::string& channel) {
  if (!plan_.model)
    fail("This run has no model, so it needs no channel. Training leaves out bad ones.");
  pipeline_.leave_out(channel);
}

void LiveRun::mark_bad(const std::string& channel) {
  find_channels(info_.channels, {&channel, 1});
  mark_bad_channel(plan_.files, channel);
  guard_.note("marked_bad", channel);
  if (plan_.model && uses_channel(*plan_.model, channel)) pipeline_.leave_out(channel);
}

void LiveRun::note_drawn(size_t serial, double age_s) {
  const RunProgress now = progress();
  if (serial != now.scene.serial || !(age_s >= 0 && age_s < kStaleDrawingS) ||
      last_drawn_.exchange(serial) == serial)
    return;
  const double time_s = now.time_s + (steady_s() - now.clock_s) - age_s;
  recorder_.add_event({time_s, 0, "cue drawn"});
  recorder_.add_note({time_s, "drawn", now.scene.phase == nullptr ? "" : now.scene.phase->name});
}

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
      {"phase", "command", "fault", "armed", "disarmed", "refused", "paused", "resumed", "mark",
       "tuned", "estimate", "signal", "left_out", "held_back", "gap", "reconnected", "unwanted",
       "operator", "marked_bad"});
  return std::ranges::count(kShown, note.what) > 0;
}

// Closes the device and the source, so that the next run can open them while this one's results can
// still be read.
void LiveRun::release_links() {
  plan_.device.reset();
  if (is_pipeline_done_) plan_.source.reset();  // A hung decoding thread may still use it.
}

void LiveRun::watch() {
  raise_priority();
  do {
    sleep_s(kTickS);
    if (plan_.interrupt != nullptr && *plan_.interrupt) guard_.raise(Fault::kInterrupted);
    if (plan_.operator_seen_s != nullptr &&
        steady_s() - *plan_.operator_seen_s > kOperatorTimeoutS && guard_.status().is_armed)
      guard_.raise(Fault::kOperatorLost);
    if (Gamepad* gamepad = plan_.enabling_switch.gamepad.get())
      guard_.hold_switch(gamepad->is_held() ? kSwitchHoldS : 0);
    if (const auto trouble = recorder_.trouble()) guard_.raise(Fault::kRecorderFailed, *trouble);
    if (const auto estimate = calibration_ ? calibration_->take() : std::nullopt)
      guard_.note("estimate", describe(*estimate));
  } while (guard_.tick().arming != ArmingState::kEnded);
  should_end_ = true;
  guard_.wind_down();
  if (calibration_) calibration_->cancel();
  for (const double end_s = steady_s() + kPipelineEndS; !is_pipeline_done_ && steady_s() < end_s;)
    sleep_s(kTickS);
  guard_.release_device();
  recorder_.close();
  if (is_pipeline_done_) plan_.broadcast.reset();
  if (const auto trouble = recorder_.trouble()) guard_.raise(Fault::kRecorderFailed, *trouble);
  Json stored = to_json(summary());
  // The stored path is relative, so that a study can be moved.
  stored["recording"] = RunFiles{"", plan_.files.stem}.raw("eeg.vhdr");
  try {
    write_file(plan_.files.extra("summary.json"), to_text(stored));
  } catch (const InputError& error) {
    guard_.raise(Fault::kRecorderFailed, error.what());
  }
  release_links();  // This comes last, since it waits for any try to reconnect that is under way.
  const std::scoped_lock lock(mutex_);
  has_ended_ = true;
  ended_.notify_all();
}

bool LiveRun::wait(double timeout_s) const {
  std::unique_lock lock(mutex_);
  return ended_.wait_for(lock, std::chrono::duration<double>(timeout_s),
                         [&] { return has_ended_; });
}

RunSummary LiveRun::summary() const {
  RecordingInfo recording = info_;
  recording.events = recorder_.events();
  std::ranges::stable_sort(recording.events, {}, &Event::onset_s);
  const GuardStatus status = guard_.status();
  RunSummary summary{.recording = plan_.files.raw("eeg.vhdr"),
                     .faults = guard_.faults(),
                     .ended_by_fault = status.latched.any(),
                     .device_stands = status.is_still && !plan_.is_state_assumed,
                     .simulated = is_simulated(recording),
                     .warnings = plan_.warnings,
                     .moved_nobody = !plan_.has_device};
  if (const auto reason = guard_.why_never_armed())
    summary.warnings.push_back("The run ended before the device could be armed. " + *reason);
  size_t n_latched = 0;
  status.latched.for_each([&](Fault) { ++n_latched; });
  summary.first_latched = summary.faults.size() - n_latched;
  if (is_pipeline_done_) summary.totals = pipeline_.totals();
  summary.totals.loop.end_s = progress().time_s;
  summary.totals.loop.dose = guard_.dose();
  summary.scores = score_trials(
      plan_.protocol, plan_.model ? plan_.model->recipe.class_names() : std::vector<std::string>(),
      pipeline_.trials());
  const std::vector<Motion> held_back = guard_.held_back();
  summary.n_held_back = held_back.size();
  if (!plan_.model) return summary;
  if (std::ranges::any_of(plan_.protocol.phases(), &Phase::is_choice)) {
    if (plan_.model->recipe.rest_class())
      summary.totals.loop.control = control_in_choices(pipeline_.trials());
    return summary;
  }
  try {
    summary.totals.loop.control =
        score_control(recording, summary.totals.loop.end_s, plan_, guard_.motions());
    summary.n_held_back_in_rest =
        score_control(recording, summary.totals.loop.end_s, plan_, held_back).false_starts;
  } catch (const InputError& error) {
    summary.warnings.push_back(
        fmt::format("The run cannot be scored against its markers: {}", error.what()));
  }
  return summary;
}

}  // namespace ambula
