// See guard.h.
#pragma once

#include <atomic>
#include <cmath>
#include <deque>
#include <functional>
#include <memory>

#include "ambula/control/signal_watch.h"
#include "ambula/dsp/emg_watch.h"
#include "ambula/plausibility/electrode_watch.h"
#include "ambula/session/guard.h"
#include "ambula/session/live_run.h"

namespace ambula {

using PipelineTotals = RunTotals;
using Ask = OperatorRequest;  // Its name in release 0.1.

// A live run's one thread of work: it takes in samples, records and decodes them, and moves the
// protocol on. Only ask(), tune(), leave_out(), progress() and trials() are for other threads.
class Pipeline {
 public:
  // All three arguments must outlive this.
  Pipeline(PreparedRun& plan, Recorder& recorder, Guard& guard);
  ~Pipeline();

  // Returns when the protocol, the source or the run's duration is over, or `should_end` is set. An
  // exception in the loop becomes the fault kLoopFailed.
  void run(const std::atomic<bool>& should_end);

  void ask(OperatorRequest request);
  void tune(const Tuning& tuning);
  // Asks to go on without a channel from the next block. That is refused unless the device stands
  // disarmed. A note in the log gives the outcome.
  void leave_out(std::string channel);
  RunProgress progress() const;
  // Returns the trials that are finished.
  std::vector<TrialRecord> trials() const;
  const PipelineTotals& totals() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ambula
