// The screen after a run of therapy, which tells the participant how far they have come.
#pragma once

#include <mutex>
#include <span>
#include <string>

#include "ambula/core/json.h"
#include "ambula/protocol/record.h"
#include "ambula/session/live_run.h"

namespace ambula::server {

// Returns the `lines`, their `values`, and the `days` to draw. The last of `days` is today. Only
// detections count, and only on a day that beat chance.
Json progress_of(std::span<const TrialCounts> days);

// Reads the study once for each run. It is thread-safe.
class ProgressScreen {
 public:
  // Returns `screen`, with the progress if it is the end screen of therapy.
  Json added_to(Json screen, const LiveRun& run);

 private:
  std::mutex mutex_;
  std::string run_;
  Json progress_;
};

}  // namespace ambula::server
