// These methods of Console give what the pages show.
#include <sys/resource.h>
#include <unistd.h>

#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/lists.h"
#include "ambula/server/console.h"
#include "ambula/server/screens.h"
#include "ambula/server/views.h"
#include "ambula/session/run_json.h"

namespace ambula::server {
namespace {

// The pages ask again as soon as they are answered, so these waits set their pace.
constexpr double kStateWaitS = 0.08;
constexpr double kSignalWaitS = 0.2;
// During a run the signal is drawn less often, and with less priority than the run has.
constexpr double kRunSignalWaitS = 0.4;
constexpr int kSignalNiceness = 10;
constexpr double kSummaryPeriodS = 1;
constexpr size_t kNotesShown = 8;
// A tone begins each step of the guided test, and another tells the person to open their eyes.
constexpr double kGuidedStepToneHz = 660;
constexpr int kGuidedEndToneHz = 880;

Json arming_view(const LiveRun& run) {
  const ArmingState state = run.status().arming;
  const bool may_be_armed = state != ArmingState::kArmed && state != ArmingState::kEnded;
  return {{"state", to_string(state)},
          {"obstacle", may_be_armed ? run.arming_obstacle().value_or("") : ""}};
}

Json note_json(const Note& note) {
  return {{"time_s", note.time_s},
          {"what", note.what},
          {"detail", note.detail},
          {"in_words", note.what == "fault" ? logged_fault_in_words(note.detail) : note.detail}};
}

}  // namespace

void Console::add_results(const Snapshot& current, Json& view) {
  const std::scoped_lock lock(results_mutex_);
  if (std::exchange(results_of_, current.n_runs) != current.n_runs) {
    notes_.clear();
    n_notes_read_ = 0;
    summarised_s_ = 0;
    is_summary_final_ = false;
  }
  if (!is_summary_final_ &&
      (view["ended"] == true || steady_s() - summarised_s_ > kSummaryPeriodS)) {
    is_summary_final_ = view["ended"];
    summary_ = to_json(current.run->summary());
    summary_["recording"] = RunFiles{"", current.run->plan().files.stem}.raw("eeg.vhdr");
    summarised_s_ = steady_s();
  }
  for (const Note& note : current.run->notes(n_notes_read_)) {
    ++n_notes_read_;
    if (is_for_operator(note) && note.what != "phase") notes_.push_back(note);
    if (notes_.size() > kNotesShown) notes_.pop_front();
  }
  view["number"] = current.n_runs;
  view["summary"] = summary_;
  view["notes"] = list(notes_, note_json);
}

Json Console::state() {
  operator_seen_s_ = steady_s();
  sleep_s(kStateWaitS);
  const Snapshot current = snapshot();
  Json run = current.run ? run_view(*current.run) : Json();
  if (current.run) {
    add_results(current, run);
    run["arming"] = arming_view(*current.run);
  }
  return {{"setup", current.setup ? to_json(*current.setup) : Json()},
          {"simulated_person", current.setup && source_type(current.setup->source).is_simulated},
          {"bad_channels", current.bad_channels},
          {"check", current.check ? check_view(*current.check) : Json()},
          {"training", current.training ? current.training->view() : Json()},
          {"run", run}};
}

Json Console::display() const {
  if (!is_under_way(snapshot().run)) sleep_s(kStateWaitS);
  const Snapshot current = snapshot();
  const CheckView check = current.check ? current.check->view(false) : CheckView();
  Json screen = look_view({});
  if (check.guided_step) {
    screen = look_view({.show = "cue",
                        .text = std::string(kGuidedSteps[*check.guided_step].instruction),
                        .symbol = "dot",
                        .tone_hz = kGuidedStepToneHz});
  } else if (current.briefing && !is_under_way(current.run)) {
    screen = briefing_screen(*current.briefing);
  } else if (current.run) {
    screen = next_screen(*current.run);
  } else if (!check.findings.empty()) {
    screen["tone_hz"] = kGuidedEndToneHz;  // The test ends with closed eyes, so it must be heard.
  }
  return for_participant(screen, *current.display);
}

Json Console::signal() const {
  sleep_s(is_under_way(snapshot().run) ? kRunSignalWaitS : kSignalWaitS);
  const Snapshot current = snapshot();
  if (is_under_way(current.run)) {
    // Each request has a thread of its own, so this lowers nothing else.
    setpriority(PRIO_PROCESS, gettid(), kSignalNiceness);
    return signal_view(*current.run);
  }
  // With an electrode left out, the signal is known to differ from the model's calibration.
  const Model* model = current.bad_channels.empty() ? current.check_model.get() : nullptr;
  return current.check ? signal_view(*current.check, model) : Json();
}

}  // namespace ambula::server
