#pragma once

#include "ambula/session/live_run.h"
#include "ambula/session/motion_tally.h"

namespace ambula {

// What has happened in a live run so far.
struct RunFacts {
  SafetyStatus status;
  double end_s = 0;
  MotionTally tally;
  std::vector<TrialRecord> trials;
  std::vector<CuedTrialRecord> cued_trials;
  std::optional<std::string> why_never_armed;
  RecordingInfo recording;  // Its events are in order.
  RunTotals totals;
};

// Scores the run against its protocol and its markers.
RunSummary summarise(const PreparedRun& plan, const RunFacts& facts);

}  // namespace ambula
