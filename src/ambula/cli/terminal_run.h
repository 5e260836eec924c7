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

// Whether keys can be read.
bool has_keyboard();

// Carries out the run. Signals end it with the device standing, and the operator's keys steer it.
// With `narrates`, cues, commands and faults are printed as they come.
RunSummary run_in_terminal(PreparedRun plan, bool narrates);

// After the result is printed: names the cause, and ends the program, if a fault ended the run.
void end_if_faulted(const RunSummary& summary);

}  // namespace ambula::cli
