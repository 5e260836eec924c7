#include "ambula/session/live_run.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/model/onsets.h"
#include "ambula/model/spans.h"
#include "ambula/session/decision_table.h"
#include "ambula/session/run_json.h"

namespace ambula {
namespace {

constexpr double kTickS = 0.005;
constexpr double kLongestFaultS = 10;  // Of a run that has neither a device nor an operator.
constexpr double kPipelineEndS = 1;

// Where the user is allowed it. It holds for the calling thread alone.
void raise_priority() { setpriority(PRIO_PROCESS, gettid(), -10); }

SelfPacedScore score_control(RecordingInfo recording, double end_s, const Model& model,
                             std::span<const Motion> motions) {
  recording.segments = {{0, static_cast<size_t>(end_s * recording.sampling_rate_hz)}};
  recording.events = with_onsets(recording, model.recipe.onsets);
  SelfPacedScorer scorer(scored_spans(recording, model.recipe));
  for (const Motion& motion : motions)
    scorer.observe(std::min(motion.time_s, end_s), motion.command, motion.state);
  scorer.advance_to(end_s);
  return scorer.score();
}

}  // namespace

LiveRun::LiveRun(RunPlan plan)
    : plan_(std::move(plan)),
      recorder_(plan_.files, plan_.source->info(),
                plan_.model ? decision_header(plan_.model->recipe.class_names()) : ""),
      guard_(*plan_.device, recorder_, plan_.guard),
      pipeline_(plan_, recorder_, guard_) {
  for (const Note& note : plan_.first_notes) recorder_.add_note(note);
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

void LiveRun::abort() {
  should_end_ = true;
  guard_.close();
}

void LiveRun::ask(Ask request) {
  if (request == Ask::kArm) guard_.allow_arming();
  pipeline_.ask(request);
}

bool LiveRun::must_end(const GuardStatus& status) {
  const FaultSet latched = status.latched;
  if (should_end_ || is_pipeline_done_ || latched.has(Fault::kInterrupted) ||
      latched.has(Fault::kRecorderFailed))
    return true;
  if (!latched.any()) unlatched_s_ = steady_s();
  if (plan_.has_operator || !latched.any()) return false;
  return !plan_.moves_nobody || !can_pass(latched) || steady_s() - unlatched_s_ > kLongestFaultS;
}

void LiveRun::watch() {
  raise_priority();
  unlatched_s_ = steady_s();
  do {
    sleep_s(kTickS);
    if (plan_.interrupt != nullptr && *plan_.interrupt) guard_.raise(Fault::kInterrupted);
    if (const auto trouble = recorder_.trouble()) guard_.raise(Fault::kRecorderFailed, *trouble);
  } while (!must_end(guard_.tick()));
  should_end_ = true;
  guard_.wind_down();
  for (const double end_s = steady_s() + kPipelineEndS; !is_pipeline_done_ && steady_s() < end_s;)
    sleep_s(kTickS);
  recorder_.close();
  if (const auto trouble = recorder_.trouble()) guard_.raise(Fault::kRecorderFailed, *trouble);
  Json stored = to_json(summary());
  stored["recording"] = RunFiles{"", plan_.files.stem}.raw("eeg.vhdr");  // A study can be moved.
  try {
    write_file(plan_.files.extra("summary.json"), to_text(stored));
  } catch (const InputError& error) {
    guard_.raise(Fault::kRecorderFailed, error.what());
  }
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
  RecordingInfo recording = plan_.source->info();
  recording.events = recorder_.events();
  std::ranges::stable_sort(recording.events, {}, &Event::onset_s);
  const GuardStatus status = guard_.status();
  RunSummary summary{.recording = plan_.files.raw("eeg.vhdr"),
                     .faults = guard_.faults(),
                     .ended_by_fault = status.latched.any(),
                     .device_stands = status.is_still && !plan_.is_state_assumed,
                     .simulated = is_simulated(recording),
                     .warnings = plan_.warnings};
  size_t n_latched = 0;
  status.latched.for_each([&](Fault) { ++n_latched; });
  summary.first_latched = summary.faults.size() - n_latched;
  if (is_pipeline_done_) summary.totals = pipeline_.totals();
  summary.totals.loop.end_s = progress().time_s;
  summary.scores = score_trials(
      plan_.protocol, plan_.model ? plan_.model->recipe.class_names() : std::vector<std::string>(),
      pipeline_.trials());
  if (!plan_.model) return summary;
  try {
    summary.totals.loop.control =
        score_control(recording, summary.totals.loop.end_s, *plan_.model, guard_.motions());
  } catch (const InputError& error) {
    summary.warnings.push_back(
        fmt::format("The run cannot be scored against its markers: {}", error.what()));
  }
  return summary;
}

}  // namespace ambula
