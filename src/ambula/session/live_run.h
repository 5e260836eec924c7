#pragma once

#include <condition_variable>
#include <thread>

#include "ambula/protocol/scores.h"
#include "ambula/session/calibration_watch.h"
#include "ambula/session/pipeline.h"

namespace ambula {

struct RunSummary {
  std::string recording;
  PipelineTotals totals;
  Scores scores;
  std::vector<FaultRecord> faults;
  bool ended_by_fault = false;
  size_t first_latched = 0;    // Then the index of the fault that began it.
  bool device_stands = false;  // By its own last word.
  bool simulated = false;
  std::vector<std::string> warnings;
  size_t n_held_back = 0;          // Movements that the enabling switch held back.
  size_t n_held_back_in_rest = 0;  // Those of them that would have been false starts.
};

// A run from start to end. One thread decodes. Another watches it, gives the device its heartbeat,
// and ends the run with the device standing. Safe on several threads.
class LiveRun {
 public:
  // Begins at once.
  explicit LiveRun(PreparedRun plan);
  // Ends the run, and waits for a decoder that hangs.
  ~LiveRun();

  // Each of these sends STOP before it returns, and cancels any arming that was asked for earlier.
  void stop(Fault cause, std::string_view detail = "");
  void disarm();
  // The console's word on the enabling switch. A hold must be repeated every 0.1 s or so.
  void hold_switch(bool is_held);
  // Ends it early, keeping its data.
  void abort();
  void ask(OperatorRequest request);
  // An InputError for values out of range.
  void tune(const Tuning& tuning);
  // Goes on without a failed channel; see Pipeline::leave_out(). An InputError without a model.
  void leave_out(const std::string& channel);
  // A display drew that phase `age_s` ago. Only the first word of each counts.
  void note_drawn(size_t serial, double age_s);

  // Whether it has ended.
  bool wait(double timeout_s) const;
  // Then true if the decoder has still not returned.
  bool is_stuck() const { return !is_pipeline_done_; }

  const PreparedRun& plan() const { return plan_; }
  RunProgress progress() const { return pipeline_.progress(); }
  GuardStatus status() const { return guard_.status(); }
  std::optional<std::string> arming_obstacle() const { return guard_.arming_obstacle(); }
  std::vector<Note> notes(size_t first) const { return recorder_.notes(first); }
  // Until it has ended, without the totals.
  RunSummary summary() const;

 private:
  void watch();
  void release_links();

  PreparedRun plan_;
  RecordingInfo info_;
  Recorder recorder_;
  Guard guard_;
  Pipeline pipeline_;
  std::optional<CalibrationWatch> calibration_;
  std::atomic<bool> should_end_ = false;
  std::atomic<bool> is_pipeline_done_ = false;
  std::atomic<size_t> last_drawn_ = 0;

  mutable std::mutex mutex_;
  mutable std::condition_variable ended_;
  bool has_ended_ = false;
  std::thread decoder_;
  std::thread watcher_;
};

// Ends and deletes it. One whose decoder never returns is left, since that thread still uses it.
void dispose(LiveRun* run);

// Whether an operator would want to see it as it happens.
bool is_for_operator(const Note& note);

}  // namespace ambula
