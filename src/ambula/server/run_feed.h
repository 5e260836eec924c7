#pragma once

#include <deque>
#include <mutex>

#include "ambula/core/json.h"
#include "ambula/session/live_run.h"

namespace ambula::server {

// Gives the operator's view of the newest run, with its results so far and its last notes. Scoring
// a run takes time, so the results are renewed once a second. It is thread-safe.
class RunFeed {
 public:
  // `number` counts the console's runs.
  Json view(const LiveRun& run, size_t number, double clock_s);

 private:
  struct Kept {
    size_t number = 0;
    Json summary;
    double summarised_s = -HUGE_VAL;
    bool is_final = false;
    std::deque<Note> notes;
    size_t n_notes_read = 0;
  };

  std::mutex mutex_;
  Kept kept_;
};

}  // namespace ambula::server
