// Runs a model over a recording, and scores its starts and stops against the recording's events:
//
//   const auto reader = open_recording("run.edf");
//   const ReplaySummary summary = replay(*reader, load_model("p01.model"));
#pragma once

#include <string>
#include <vector>

#include "ambula/core/progress.h"
#include "ambula/io/writer.h"
#include "ambula/session/loop.h"

namespace ambula {

struct ReplayOptions {
  size_t block_samples = 32;  // No decision depends on it.
  // The events to score against. If empty, the model's own classes are used.
  std::vector<ClassRule> classes;
  DecisionListener listener;  // If set, it is called with each decision.
  Progress progress = ignore_progress;
  // Opens the recording again, to find movement onsets in a speed or EMG channel. If unset, only
  // markers give onsets.
  OpenRecording reopen;
  // Failed channels, which are replaced by a prediction from the others.
  std::vector<std::string> without;
};

struct ReplaySummary {
  LoopSummary loop;
  bool simulated = false;  // The recording is of the simulated person.
  std::vector<std::string> warnings;
  // The plausibility guard's faults. Each would have disarmed a live run, but a replay goes on.
  std::vector<FaultRecord> faults;
};

// Runs a Loop over the whole recording with the simulated exoskeleton, on the calling thread and as
// fast as it can. `reader` must not have been read from. A live run's own recording and model give
// the same probabilities and evidence as that run, bit for bit.
//
// Throws InputError if the recording cannot be read, the model does not fit its channels or has no
// thresholds, `options.classes` names events that it lacks, or a channel of `options.without`
// cannot be left out. If it only lacks the events of the model's own classes, that is a warning.
ReplaySummary replay(RecordingReader& reader, const Model& model,
                     const ReplayOptions& options = {});

}  // namespace ambula
