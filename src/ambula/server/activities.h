#pragma once

#include <memory>
#include <mutex>

#include "ambula/server/training_job.h"
#include "ambula/session/live_run.h"
#include "ambula/session/signal_check.h"

namespace ambula::server {

bool is_under_way(const std::shared_ptr<LiveRun>& run);

// What the console is doing. A signal check, a run and a training exclude each other, since a
// source can have only one reader, and training would take the run's cores. It is thread-safe.
class Activities {
 public:
  // The last run and the last training stay here after their end, for their results.
  struct Current {
    std::shared_ptr<SignalCheck> check;
    std::shared_ptr<const Model> check_model;  // The check compares the signal with it.
    std::shared_ptr<const Protocol> briefing;  // The participant reads its instructions.
    std::shared_ptr<LiveRun> run;
    size_t n_runs = 0;
    std::shared_ptr<TrainingJob> training;
  };

  ~Activities();

  // Neither waits for anything that is being started.
  Current current() const;
  std::shared_ptr<LiveRun> running() const;  // Throws InputError if no run is under way.

  // Hold this while something starts or the set-up changes, which can take seconds.
  [[nodiscard]] std::unique_lock<std::mutex> take_turn() { return std::unique_lock(turn_); }
  // Ends the check and drops the last run. Throws InputError if a run or a training is under way.
  void make_idle();
  // Calls change(Current&), which must not wait.
  template <typename Change>
  void update(const Change& change) {
    const Current before =
        current();  // What is dropped may wait as it ends, so not under the lock.
    const std::scoped_lock lock(mutex_);
    change(current_);
  }
  // Ends the check, the run or the training.
  void end();

 private:
  void close_check();

  std::mutex turn_;
  mutable std::mutex mutex_;
  Current current_;
};

}  // namespace ambula::server
