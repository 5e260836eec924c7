#include "ambula/session/stepped_run.h"

#include <algorithm>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/session/bids_sidecars.h"
#include "ambula/session/decision_table.h"
#include "ambula/session/run_json.h"
#include "ambula/session/run_outlets.h"
#include "ambula/session/run_scores.h"
#include "ambula/session/therapy_log.h"

namespace ambula {
namespace {

// An armed run stops if the operator's page is silent for longer.
constexpr double kOperatorTimeoutS = 1;

Recorder& with_first_notes(Recorder& recorder, const PreparedRun& plan) {
  for (const Note& note : plan.first_notes) recorder.add_note(note);
  for (const std::string& label : plan.first_events) recorder.add_event({0, 0, label});
  return recorder;
}

}  // namespace

SteppedRun::SteppedRun(PreparedRun plan, Clock clock)
    : plan_(std::move(plan)),
      info_(plan_.source->info()),
      clock_(std::move(clock)),
      recorder_(plan_.files, info_,
                class_names(plan_).empty() ? "" : decision_header(class_names(plan_)),
                plan_.broadcast.get()),
      journal_(with_first_notes(recorder_, plan_), class_names(plan_).size()),
      controller_(*plan_.device, controller_options(plan_), clock_,
                  [this](const StepResult& step) {
                    journal_.write(step);
                    tally_.add(step);
                    if (RunOutlets* outlets = outlets_) outlets->publish(step, *progress_);
                  }),
      intake_(plan_, recorder_, controller_),
      ending_(plan_.guard, clock_) {
  progress_ = controller_.inspect([](const Controller& run) { return &run.progress(); });
  outlets_ = run_outlets();
  if (RunOutlets* outlets = outlets_) outlets->begin_run(plan_.protocol.name, class_names(plan_));
}

bool SteppedRun::take_turn() {
  if (intake_.take_turn()) return true;
  controller_.step(input::Close{});
  intake_.finish_learning();
  has_taken_last_turn_ = true;
  return false;
}

RequestQueue::Ticket SteppedRun::ask(RunChange change) {
  if (const auto* tuning = std::get_if<Tuning>(&change)) {
    if (!plan_.model) fail("This run has no model, so there is nothing to tune.");
    validate(*tuning, *plan_.model, plan_.protocol);
  }
  if (std::holds_alternative<LeaveOut>(change) && !plan_.model && !plan_.therapy)
    fail("This run has no model, so it needs no channel. Training leaves out bad ones.");
  return intake_.ask(std::move(change));
}

bool SteppedRun::watch() {
  try {
    watch_surroundings();
  } catch (const std::exception& error) {
    controller_.step(input::Alarm{Fault::kLoopFailed, error.what()});
  }
  // Without real time, a step at a moment of the scheduler's choosing would make runs differ.
  if (plan_.guard.is_real_time) controller_.step(input::Tick{});
  return controller_.status().arming != ArmingState::kEnded;
}

void SteppedRun::watch_surroundings() {
  if (plan_.interrupt != nullptr && *plan_.interrupt)
    controller_.step(input::Alarm{Fault::kInterrupted});
  if (plan_.operator_seen_s != nullptr && clock_() - *plan_.operator_seen_s > kOperatorTimeoutS &&
      controller_.status().is_armed)
    controller_.step(input::Alarm{Fault::kOperatorLost});
  if (Gamepad* gamepad = plan_.enabling_switch.gamepad.get()) {
    // Each release defers the next hold, so it is sent only once.
    if (const bool is_held = gamepad->is_held(); is_held || controller_.status().is_enabled)
      controller_.step(input::SwitchHeld{is_held ? kSwitchHoldS : 0});
  }
  if (const auto trouble = recorder_.trouble())
    controller_.step(input::Alarm{Fault::kRecorderFailed, *trouble});
}

void SteppedRun::finish() {
  intake_.requests().close();
  controller_.step(input::ReleaseDevice{});
  if (RunOutlets* outlets = outlets_.exchange(nullptr)) outlets->end_run();
  recorder_.close();
  // A decoding thread that hangs may still use the broadcast and the source.
  if (has_taken_last_turn_) plan_.broadcast.reset();
  if (const auto trouble = recorder_.trouble())
    controller_.step(input::Alarm{Fault::kRecorderFailed, *trouble});
  store_summary(store_sidecars());
  // The next run can open the links while this one's results are still read. They come last, since
  // each waits for any try to reconnect that is under way.
  plan_.device.reset();
  if (has_taken_last_turn_) plan_.source.reset();
  plan_.under_way.reset();
}

// The recording is whole without these, so a failure here is no fault of the run, and only gives
// a warning for its stored summary.
std::optional<std::string> SteppedRun::store_sidecars() {
  const std::vector<TrialRecord> trials =
      controller_.inspect([](const Controller& run) { return run.engine().trials(); });
  try {
    describe_recorded_run(plan_.files, trials);
  } catch (const InputError& error) {
    return fmt::format("The run's BIDS files lack some details: {}", error.what());
  }
  return {};
}

void SteppedRun::store_summary(const std::optional<std::string>& warning) {
  RunSummary whole = summary();
  if (warning) whole.warnings.push_back(*warning);
  Json stored = to_json(whole);
  // The stored path is relative, so that a study can be moved.
  stored["recording"] = RunFiles{"", plan_.files.stem}.raw("eeg.vhdr");
  try {
    write_file(plan_.files.extra("summary.json"), to_text(stored));
  } catch (const InputError& error) {
    controller_.step(input::Alarm{Fault::kRecorderFailed, error.what()});
  }
}

RunSummary SteppedRun::summary() const {
  RunFacts facts = controller_.inspect([&](const Controller& run) {
    return RunFacts{.status = run.status(),
                    .end_s = run.progress().time_s,
                    .tally = tally_,
                    .trials = run.engine().trials(),
                    .cued_trials = run.engine().cued_trials(),
                    .why_never_armed = run.why_never_armed()};
  });
  if (plan_.yoke && !plan_.is_blinded) facts.cued_trials = cued_trials_in(recorder_.notes(0));
  facts.recording = info_;
  facts.recording.events = recorder_.events();
  std::ranges::stable_sort(facts.recording.events, {}, &Event::onset_s);
  if (has_taken_last_turn_) facts.totals = intake_.totals();
  return summarise(plan_, facts);
}

}  // namespace ambula
