#pragma once

#include "ambula/loop/sample_loop.h"
#include "ambula/session/live_run.h"
#include "ambula/session/marker_switch.h"
#include "ambula/session/reading_tally.h"
#include "ambula/session/request_queue.h"

namespace ambula {

ControllerOptions controller_options(const PreparedRun& plan);

// The work of a live run's decoding thread: it pulls the source's blocks, records them and passes
// them to the loop, and serves the operator's requests between two of them. Only ask() and
// requests() are for other threads.
class Intake {
 public:
  // All three arguments must outlive this.
  Intake(PreparedRun& plan, Recorder& recorder, SharedController& controller);

  // Takes in one block, or waits a moment for it. Returns false once the run, its protocol, its
  // duration or its source is over. An exception becomes the fault kLoopFailed.
  bool take_turn();

  // Arming, and the operator's own walks, are served at once, so that none can take effect after a
  // STOP that was sent later. All else waits for the next turn.
  RequestQueue::Ticket ask(RunChange change);
  RequestQueue& requests() { return requests_; }
  RunTotals totals() const;
  // Waits until therapy has learned and stored its last trial. A failure becomes a fault.
  void finish_learning();

 private:
  bool try_turn();
  std::optional<Pull> pull(const Behaviour& behaviour, bool& had_to_wait);
  void take_in(bool had_to_wait);
  void begin_block(bool had_to_wait);
  void take_markers();
  void move_switch(const SwitchMoves& moves);
  void serve_requests();
  Answer serve(OperatorRequest request);
  Answer serve(const Tuning& tuning);
  Answer serve(const LeaveOut& request);
  void leave_out(const std::string& channel);
  StepOutcome step(const Input& input);

  PreparedRun& plan_;
  Recorder& recorder_;
  SharedController& controller_;
  double rate_hz_;
  MarkerSwitch marker_switch_;
  ReadingTally readings_;
  SampleLoop loop_;
  RequestQueue requests_;
  Arrival arrival_;
  RunTotals totals_;
  bool has_noted_clock_ = false;
};

}  // namespace ambula
