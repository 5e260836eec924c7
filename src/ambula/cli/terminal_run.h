// The terminal as a run's console.
#pragma once

#include "ambula/session/live_run.h"

namespace ambula::cli {

// While it lives, a signal that would end or suspend the program sets a flag instead.
class SignalsEndTheRun {
 public:
  SignalsEndTheRun();
  ~SignalsEndTheRun();

  const std::atomic<bool>& interrupt() const;

 private:
  std::vector<std::pair<int, void (*)(int)>> earlier_;
};

// True if standard input is a terminal, and the program is in its foreground.
bool has_keyboard();

// Carries out the run, and returns when it has ended. A signal stops the device and ends the run,
// and the operator's keys steer it. With `narrates`, cues, commands and faults are printed as they
// come.
RunSummary run_in_terminal(PreparedRun plan, bool narrates);
// Works as above, and hands the run to `on_start` as soon as it has begun.
RunSummary run_in_terminal(PreparedRun plan, bool narrates,
                           const std::function<void(std::shared_ptr<LiveRun>)>& on_start);

// If a fault ended the run, prints its cause and throws EndedByFault. Call it after printing the
// result.
void end_if_faulted(const RunSummary& summary);

}  // namespace ambula::cli
