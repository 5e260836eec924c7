// Carries out a run that prepare_run() has checked and connected:
//
//   LiveRun run(prepare_run(request));
//   while (!run.wait(0.1)) show(run.progress());
//   const RunSummary summary = run.summary();
#pragma once

#include <memory>

#include "ambula/protocol/scores.h"
#include "ambula/session/loop.h"
#include "ambula/session/prepared_run.h"
#include "ambula/session/tuning.h"

namespace ambula {

struct RunTotals {
  LoopSummary loop;
  DurationHistogram latency_ms;  // From a block's arrival until its decision has been acted on.
  size_t n_samples = 0;
  size_t n_lost_samples = 0;
  bool is_complete = false;  // The protocol came to its end.
  size_t n_tolerated_gaps = 0;
};

struct RunSummary {
  std::string recording;  // The path of the run's .vhdr file.
  RunTotals totals;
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
  std::optional<TrialCounts> therapy;  // It is unset in any other kind of run.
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
  // Makes a request, and waits for its answer, which takes up to 20 ms whether or not samples come.
  // OperatorRequest::kArm, kWalk and kStand never wait. Throws InputError for a Tuning or a
  // LeaveOut without a model, or as validate() does.
  Answer request(RunChange change);
  // These three make the same requests and do not wait. notes() says if one was refused.
  void ask(OperatorRequest request);
  void tune(const Tuning& tuning);
  void leave_out(const std::string& channel);
  // Goes on without a channel if the model uses it. Unless that is refused, marks the channel as
  // bad in the recording, so that training leaves it out. Throws InputError if the source lacks it.
  Answer mark_bad(const std::string& channel);
  // Records that a display drew the phase with this Scene::serial `age_s` ago. Only the first
  // report of the current phase counts.
  void note_drawn(size_t serial, double age_s);

  // Waits at most `timeout_s`, and returns whether the run has ended and closed its files.
  bool wait(double timeout_s) const;
  // After the run has ended, this is true if the decoding thread has still not returned.
  bool is_stuck() const;

  // The plan's source, device and broadcast belong to the run's threads. Do not use them.
  const PreparedRun& plan() const;
  // Returns all that is in force, as of one moment. The next three give parts of it.
  RunState state() const;
  RunProgress progress() const;
  SafetyStatus status() const;
  // Returns a sentence on what prevents arming now, or nullopt if nothing does.
  std::optional<std::string> arming_obstacle() const;
  // Returns the lines of the run's log, from index `first` on.
  std::vector<Note> notes(size_t first) const;
  const std::vector<Channel>& channels() const;
  // Returns the last few seconds that were recorded. They lag by up to a quarter of a second.
  Block recent_signal() const;
  // Returns the result so far. Most of its `totals` are filled in only when decoding has ended.
  RunSummary summary() const;

 private:
  struct Threads;
  std::unique_ptr<Threads> threads_;
};

// Ends and deletes a run that was made with new. If its decoder hangs, the run is leaked instead,
// since that thread still uses it.
void dispose(LiveRun* run);

// Whether an operator would want to see this line of the log as it happens.
bool is_for_operator(const Note& note);

}  // namespace ambula
