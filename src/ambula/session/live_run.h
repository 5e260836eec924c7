// Carries out a run that prepare_run() has checked and connected:
//
//   LiveRun run(prepare_run(request));
//   while (!run.wait(0.1)) show(run.progress());
//   const RunSummary summary = run.summary();
#pragma once

#include <condition_variable>
#include <thread>

#include "ambula/protocol/scores.h"
#include "ambula/session/calibration_watch.h"
#include "ambula/session/pipeline.h"

namespace ambula {

struct RunSummary {
  std::string recording;  // The path of the run's .vhdr file.
  PipelineTotals totals;
  Scores scores;                    // The protocol's own scores.
  std::vector<FaultRecord> faults;  // Every fault of the run, in order.
  bool ended_by_fault = false;      // A fault was still latched at the end.
  // If `ended_by_fault`, the index in `faults` of the first fault since the last arming.
  size_t first_latched = 0;
  // The device has confirmed that it stands. It is never true for a device that cannot answer.
  bool device_stands = false;
  bool simulated = false;  // The EEG was the simulated person's.
  std::vector<std::string> warnings;
  size_t n_held_back = 0;          // Movements that the enabling switch held back.
  size_t n_held_back_in_rest = 0;  // Those of them that would have been false starts.
  bool moved_nobody = false;       // There was no device, so the dose is only what was commanded.
};

// A run from start to end. One thread decodes. Another watches it, gives the device its heartbeat,
// and at the end stops the device and waits for it to stand.
//
// Any thread may call any method. Trouble during the run is not thrown: it becomes a fault, which
// stops the device and appears in status() and summary().
class LiveRun {
 public:
  // Starts the run at once. Throws InputError if the run's files cannot be created.
  explicit LiveRun(PreparedRun plan);
  // Ends the run, and waits for its threads, for ever if the decoder hangs. See dispose().
  ~LiveRun();

  // Both of these disarm, stop a moving device before they return, and cancel any earlier request
  // to arm. stop() also latches and records the fault `cause`.
  void stop(Fault cause, std::string_view detail = "");
  void disarm();
  // Holds or releases the console's enabling switch. A hold lapses after 0.4 s, so repeat it about
  // every 0.1 s. Throws InputError if the run has no switch on the console.
  void hold_switch(bool is_held);
  // Stops the device and ends the run early, keeping its data. Use wait() to await the end.
  void abort();
  // Passes on a request, which is served at the next block. notes() says if it was refused.
  void ask(OperatorRequest request);
  // Changes the thresholds and the integrator's speed from the next block on. Throws InputError
  // without a model, or as validate() does.
  void tune(const Tuning& tuning);
  // Goes on without a failed channel; see Pipeline::leave_out(). Throws InputError without a model.
  void leave_out(const std::string& channel);
  // Marks a channel as bad in the recording, so that training leaves it out, and goes on without it
  // if the model uses it. Throws InputError if the source has no such channel.
  void mark_bad(const std::string& channel);
  // Records that a display drew the phase with this Scene::serial `age_s` ago. Only the first
  // report of the current phase counts.
  void note_drawn(size_t serial, double age_s);

  // Waits at most `timeout_s`, and returns whether the run has ended and closed its files.
  bool wait(double timeout_s) const;
  // After the run has ended, this is true if the decoding thread has still not returned.
  bool is_stuck() const { return !is_pipeline_done_; }

  // The plan's source, device and broadcast belong to the run's threads. Do not use them.
  const PreparedRun& plan() const { return plan_; }
  RunProgress progress() const { return pipeline_.progress(); }
  GuardStatus status() const { return guard_.status(); }
  // Returns a sentence on what prevents arming now, or nullopt if nothing does.
  std::optional<std::string> arming_obstacle() const { return guard_.arming_obstacle(); }
  // Returns the lines of the run's log, from index `first` on.
  std::vector<Note> notes(size_t first) const { return recorder_.notes(first); }
  const std::vector<Channel>& channels() const { return info_.channels; }
  // Returns the last few seconds that were recorded. They lag by up to a quarter of a second.
  Block recent_signal() const { return recorder_.recent_signal(); }
  // Returns the result so far. Most of its `totals` are filled in only when decoding has ended.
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

// Ends and deletes a run that was made with new. If its decoder hangs, the run is leaked instead,
// since that thread still uses it.
void dispose(LiveRun* run);

// Whether an operator would want to see this line of the log as it happens.
bool is_for_operator(const Note& note);

}  // namespace ambula
