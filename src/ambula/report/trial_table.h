// One row for each trial of a run, for other programs.
#pragma once

#include "ambula/report/table.h"
#include "ambula/session/run_log.h"

namespace ambula::report {

// Holds what a trial's row says about its run.
struct TrialContext {
  LoggedRun run;
  std::string group;
  bool is_simulated = false;
  std::string excluded_for;
};

// Returns the table without rows.
Table table_of_trials();
// Returns the run's trials as lines of TSV, without headings. They come from its table of events
// and its log, so no EEG is read. A run that Ambula neither recorded nor imported has none. One
// whose events cannot be read has a single row, of the kind "unreadable".
std::string trial_lines(const TrialContext& context);

}  // namespace ambula::report
