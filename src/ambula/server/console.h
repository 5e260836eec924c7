#pragma once

#include <deque>
#include <memory>
#include <mutex>

#include "ambula/server/training_job.h"
#include "ambula/session/live_run.h"
#include "ambula/session/signal_check.h"

namespace ambula::server {

// The day's state, which outlives any page. One thing happens at a time: a check, a run or a
// training. Safe on several threads, and what cannot be done is an InputError.
class Console {
 public:
  Console(std::string study, uint64_t seed, const std::atomic<bool>& interrupt);
  ~Console();

  Json catalogue() const;
  Json history() const;
  // These three wait a moment, so that a page can ask again at once. state() also shows that the
  // operator is there.
  Json state();
  Json display() const;
  Json signal() const;

  void set_up(const Json& json);
  void start_check();
  // Has the check compare the signal with the calibration of `model`, or of none if that is empty.
  void compare_check_with(const std::string& model);
  void start_guided_test();
  void start_training(const Json& order);
  void start_run(const Json& order);
  void tune(const Json& json);
  Json answer(const Json& json);
  // Of the participant. It is stored with the study too.
  Json report();
  Json note_drawn(const Json& drawn);

  // None of these waits for anything that is being started.
  void stop();
  void leave();
  void end();
  std::shared_ptr<LiveRun> running() const;

 private:
  struct Now {
    std::optional<Setup> setup;
    std::shared_ptr<SignalCheck> check;
    std::shared_ptr<LiveRun> run;
    std::shared_ptr<TrainingJob> training;
    size_t n_runs = 0;
    std::shared_ptr<const Model> check_model;
  };

  Now now() const;
  Setup setup() const;
  void make_idle();
  void add_results(const Now& current, Json& view);

  std::string study_;
  uint64_t seed_;
  const std::atomic<bool>& interrupt_;
  std::atomic<double> operator_seen_s_ = 0;
  std::mutex starting_;       // Held while something starts, which can take seconds.
  mutable std::mutex mutex_;  // Held only to copy or change `now_`.
  Now now_;

  std::mutex results_mutex_;
  size_t results_of_ = 0;  // The number of the run that the rest are of.
  Json summary_;
  double summarised_s_ = 0;
  bool is_summary_final_ = false;
  std::deque<Note> notes_;
  size_t n_notes_read_ = 0;
};

}  // namespace ambula::server
