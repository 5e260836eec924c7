#pragma once

#include <string>
#include <vector>

#include "ambula/core/progress.h"
#include "ambula/io/writer.h"
#include "ambula/session/guard.h"
#include "ambula/session/loop.h"

namespace ambula {

struct ReplayOptions {
  size_t block_samples = 32;
  std::vector<ClassRule> classes;  // For scoring. Empty: the model's own.
  DecisionListener listener;
  Progress progress = ignore_progress;
  OpenRecording reopen;              // For onsets from speed or EMG.
  std::vector<std::string> without;  // Channels to stand in for.
};

struct ReplaySummary {
  LoopSummary loop;
  bool simulated = false;
  std::vector<std::string> warnings;
  std::vector<FaultRecord> faults;  // Of the plausibility guard. In a live run each would disarm.
};

// Runs the loop over a recording, with the simulated exoskeleton.
ReplaySummary replay(RecordingReader& reader, const Model& model,
                     const ReplayOptions& options = {});

}  // namespace ambula
