#pragma once

#include <atomic>

#include "ambula/session/intake.h"
#include "ambula/session/motion_tally.h"
#include "ambula/session/run_journal.h"
#include "ambula/session/wind_down.h"

namespace ambula {

class RunOutlets;

// A whole live run on a given clock, without the threads that drive it. LiveRun calls take_turn()
// from one thread, and watch(), wind_down() and finish() from another. A test calls them in turn.
// Any thread may call the other methods.
class SteppedRun {
 public:
  // Throws InputError if the run's files cannot be created.
  SteppedRun(PreparedRun plan, Clock clock);

  // See Intake::take_turn(). After the last turn, the run is closed.
  bool take_turn();
  // Checks all that could be late or lost, and gives the device its heartbeat. Call it every few
  // milliseconds, until it returns false because the run is closed.
  bool watch();
  // Then call this as often, until it returns false: the device stands, or its time has run out.
  bool wind_down() { return ending_.goes_on(controller_); }
  // Closes the files and the links, and stores the summary.
  void finish();

  SharedController& controller() { return controller_; }
  const SharedController& controller() const { return controller_; }
  // Throws InputError for a change that does not fit the run's model. See Intake::ask().
  RequestQueue::Ticket ask(RunChange change);
  // Between two turns, this keeps a given clock from running ahead of therapy's own thread.
  void finish_learning() { intake_.finish_learning(); }
  RequestQueue& requests() { return intake_.requests(); }

  const PreparedRun& plan() const { return plan_; }
  const RecordingInfo& info() const { return info_; }
  Recorder& recorder() { return recorder_; }
  bool has_taken_last_turn() const { return has_taken_last_turn_; }
  RunSummary summary() const;

 private:
  void watch_surroundings();
  std::optional<std::string> store_sidecars();
  void store_summary(const std::optional<std::string>& warning);

  PreparedRun plan_;
  RecordingInfo info_;
  Clock clock_;
  std::atomic<RunOutlets*> outlets_ = nullptr;  // It is null again once they may serve another run.
  const RunProgress* progress_ = nullptr;       // The controller's. It is read only within a step.
  Recorder recorder_;
  RunJournal journal_;
  MotionTally tally_;  // The controller's lock guards it.
  SharedController controller_;
  Intake intake_;
  WindDown ending_;
  std::atomic<bool> has_taken_last_turn_ = false;
};

// A hold of the enabling switch from the console or a gamepad lapses after this long.
inline constexpr double kSwitchHoldS = 0.4;

}  // namespace ambula
