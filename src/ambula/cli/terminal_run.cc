#include "ambula/cli/terminal_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <memory>
#include <utility>

#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/clock.h"
#include "ambula/platform/terminal.h"

namespace ambula::cli {
namespace {

// A key arms or resumes only if no other came within this time before it.
constexpr double kLoneKeyGapS = 1;
constexpr double kKeyPollS = 0.05;
constexpr double kRefreshPeriodS = 0.02;

std::atomic<bool> is_interrupted = false;

// Reads the operator's keys on a thread of its own, so that output which blocks cannot delay the
// emergency stop.
class Keyboard {
 public:
  explicit Keyboard(LiveRun& run)
      : run_(run), thread_([this](const std::stop_token& token) { listen(token); }) {}

 private:
  void listen(const std::stop_token& token) {
    while (!token.stop_requested()) {
      const std::optional<std::string> pressed = platform::read_input(kKeyPollS);
      if (!pressed) continue;
      const std::string& keys = *pressed;
      if (keys.empty()) return run_.stop(Fault::kInterrupted, "the terminal has gone");
      // An arrow key sends several bytes that end in a letter, and a hand on the keyboard presses
      // several keys. Neither may arm or resume, so they count as the emergency stop.
      const double now_s = steady_s();
      const bool is_alone = now_s - std::exchange(last_key_s_, now_s) > kLoneKeyGapS;
      const bool could_move = keys[0] == 'a' || keys[0] == 'g' || keys[0] == 'n' ||
                              (keys[0] == 'p' && run_.progress().is_paused);
      press(keys.size() == 1 && (is_alone || !could_move) ? keys[0] : ' ');
    }
  }

  void press(char key) {
    if (key == 'a') return run_.ask(OperatorRequest::kArm);
    if (key == 'p')
      return run_.ask(run_.progress().is_paused ? OperatorRequest::kResume
                                                : OperatorRequest::kPause);
    if (key == 'm') return run_.ask(OperatorRequest::kMark);
    if (key == 'u' && std::ranges::any_of(run_.plan().protocol.phases(), &Phase::is_control))
      return run_.ask(OperatorRequest::kMarkUnwanted);
    if (const Phase* phase = run_.progress().scene.phase) {
      const bool is_operators = phase->feedback == Feedback::kOperator;
      if (key == 'g' && is_operators) return run_.ask(OperatorRequest::kWalk);
      if (key == 's' && is_operators) return run_.ask(OperatorRequest::kStand);
      if (key == 'n' && phase->awaits_operator) return run_.ask(OperatorRequest::kGoOn);
    }
    if (key == 'w' && !run_.status().is_armed && !run_.progress().failed_channel.empty())
      return run_.leave_out(run_.progress().failed_channel);
    if (key == 'q') return run_.abort();
    run_.stop(Fault::kEmergencyStop);
  }

  LiveRun& run_;
  platform::SingleKeys mode_;
  double last_key_s_ = 0;
  std::jthread thread_;
};

void print_note(const Note& note) {
  if (!is_for_operator(note)) return;
  clear_progress();
  fmt::print("  {:7.1f} s  {} {}\n", note.time_s, note.what == "phase" ? "" : note.what,
             printable(note.detail));
  std::fflush(stdout);
}

void show_scene(const RunProgress& progress) {
  const Phase* phase = progress.scene.phase;
  if (progress.is_source_away) return show_progress("Waiting for the amplifier", 0);
  if (progress.is_waiting && !progress.failed_channel.empty())
    return show_progress(fmt::format("Mend {0}, or press w to go on without {0}",
                                     printable(progress.failed_channel)),
                         0);
  if (progress.is_waiting || progress.is_paused)
    return show_progress(progress.is_paused ? "Paused" : "Waiting to be armed", 0);
  if (phase != nullptr && (phase->feedback == Feedback::kOperator || phase->awaits_operator))
    return show_progress(
        fmt::format("{}{}", phase->feedback == Feedback::kOperator ? "g walks, s stands. " : "",
                    phase->awaits_operator ? "n goes on" : ""),
        0);
  const double left_s = progress.scene.left_s;
  const std::string left = std::isfinite(left_s) ? describe_duration(left_s) + " left" : "";
  if (phase == nullptr || phase->feedback == Feedback::kNone)
    return left.empty() ? clear_progress()
                        : show_progress(left, progress.time_s / (progress.time_s + left_s + 1));
  show_progress((progress.has_artefact ? "Artefact" : printable(phase->look.text)) +
                    (left.empty() ? "" : ", " + left),
                progress.scene.bars[1]);
}

}  // namespace

SignalsEndTheRun::SignalsEndTheRun()
    : earlier_(platform::catch_ending_signals([](int) { is_interrupted = true; })) {}

// After a signal the handlers stay in place, so that a second one cannot cut off the result.
SignalsEndTheRun::~SignalsEndTheRun() {
  if (!is_interrupted) platform::restore_signals(earlier_);
}

const std::atomic<bool>& SignalsEndTheRun::interrupt() const { return is_interrupted; }

bool has_keyboard() { return platform::has_keyboard(); }

RunSummary run_in_terminal(PreparedRun plan, bool narrates) {
  return run_in_terminal(std::move(plan), narrates, [](const std::shared_ptr<LiveRun>&) {});
}

RunSummary run_in_terminal(PreparedRun plan, bool narrates,
                           const std::function<void(std::shared_ptr<LiveRun>)>& on_start) {
  const SignalsEndTheRun signals;
  plan.interrupt = &signals.interrupt();
  if (narrates) {
    print_warnings(plan.warnings);
    const double length_s = std::min(expected_duration_s(plan.protocol), plan.duration_s);
    if (plan.guard.is_real_time && std::isfinite(length_s))
      fmt::print("The whole protocol takes about {}.\n", describe_duration(length_s));
  } else if (plan.participant_warning) {
    // The other warnings come with the result, but this one must be seen before the walk.
    print_warnings(std::array{*plan.participant_warning});
  }
  if (plan.has_operator)
    fmt::print(stderr,
               "Keys: a arms, p pauses, m marks, u marks the last start as unwanted, q ends.\n"
               "Space, or any other key, STOPS the device.\n");
  const std::shared_ptr<LiveRun> run(new LiveRun(std::move(plan)), dispose);
  on_start(run);
  {
    std::optional<Keyboard> keyboard;
    if (run->plan().has_operator) keyboard.emplace(*run);
    size_t n_notes_read = 0;
    for (bool has_ended = false; !has_ended;) {
      has_ended = run->wait(kRefreshPeriodS);
      if (!narrates) continue;
      for (const Note& note : run->notes(n_notes_read)) {
        print_note(note);
        ++n_notes_read;
      }
      if (run->plan().guard.is_real_time) show_scene(run->progress());
    }
  }
  clear_progress();
  return run->summary();
}

void end_if_faulted(const RunSummary& summary) {
  if (!summary.ended_by_fault) return;
  const FaultRecord& cause = summary.faults[summary.first_latched];
  fmt::print(stderr, "ambula: stopped at {:.1f} s by the fault '{}'{}. {}{}\n", cause.time_s,
             to_string(cause.fault),
             cause.detail.empty() ? "" : " (" + printable(cause.detail) + ")",
             advice_on(cause.fault),
             summary.device_stands ? "" : " THE DEVICE HAS NOT CONFIRMED THAT IT STANDS.");
  throw EndedByFault();
}

}  // namespace ambula::cli
