// Releases 0.1 and 0.2 built a live run from Guard and Pipeline. Both now wrap the controller that
// LiveRun uses.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "ambula/control/arrival_watch.h"
#include "ambula/control/dose.h"
#include "ambula/control/enabling_switch.h"
#include "ambula/device/supervised_device.h"
#include "ambula/loop/state.h"
#include "ambula/session/recorder.h"

namespace ambula {

using GuardOptions = SafetyOptions;
using GuardStatus = SafetyStatus;

// Supervises the device of a live run, and records its commands, states and faults. It is
// thread-safe.
//
// A `signal_s` is a time by the count of samples. A returned status is the one after the call.
class Guard {
 public:
  // `device` and `recorder` must outlive this.
  Guard(Device& device, Recorder& recorder, const GuardOptions& options);
  ~Guard();

  // Call it before decoding a block that ends at `signal_s`, and end_block() afterwards.
  // `had_to_wait` means that the block was not already queued, and `age_s` is Arrival::age_s.
  GuardStatus begin_block(double signal_s, bool had_to_wait, double age_s);
  // Passes a demand to the supervisor. `signal_s` is the end of the sample that led to it, and
  // `detail` describes its faults, if it has any.
  GuardStatus step(double signal_s, const Demand& demand, std::string_view detail = "");
  void end_block();
  // Samples of this length were lost before the next block, and the run goes on without a fault.
  void allow_gap(double gap_s);
  // Raises kSourceLost, which then holds until the next begin_block(). The stream must keep time
  // for a second after that, as at the start of a run.
  GuardStatus lose_source(std::string_view detail);

  // Call it before any other method. Without a policy, only the operator's request arms.
  void set_policy(ArmingPolicy policy);
  // Reports on the signal. Call it before the step() for the same reading.
  void report_signal(const SignalReport& report);

  // Arming takes two calls. allow_arming() notes the operator's request, and the decoding thread,
  // which knows the signal, then grants it with arm() or serve_arming(). A fault, a disarming or a
  // long wait between the two cancels the request.
  void allow_arming();
  GuardStatus arm();
  // Call it for each block. It arms if that is wanted and safe. Otherwise it records the refusal of
  // a pending request, or raises kNotArmed if a starting run has waited too long.
  GuardStatus serve_arming();

  // Holds the enabling switch for `lifetime_s` from now. 0 releases it, which stops the device.
  GuardStatus hold_switch(double lifetime_s);

  // Each of these three stops the device at once.
  GuardStatus raise(Fault fault, std::string_view detail = "");
  GuardStatus disarm();
  void close();  // After this the run can never be armed again.

  // Checks the timing and polls the device, which sends its heartbeat. It does nothing unless the
  // run is in real time.
  GuardStatus tick();
  // Closes, and then waits until the device stands or its time to stop has run out.
  GuardStatus wind_down();

  // After this the device is never used again, and faults are only recorded.
  void release_device();

  // Adds a line to the run's log, at the time of the last sample.
  void note(std::string what, std::string detail);

  // Records that the person did not want the last start. It does not stop the device.
  void mark_unwanted();

  GuardStatus status() const;
  Dose dose() const;
  // Returns a sentence on what prevents arming now, or nullopt if nothing does.
  std::optional<std::string> arming_obstacle() const;
  // Returns the obstacle if the run was closed while it waited to arm at its start.
  std::optional<std::string> why_never_armed() const;
  std::vector<FaultRecord> faults() const;
  std::vector<Motion> motions() const;
  // Returns the commands from number `first` on, as GuardStatus::n_commands counts them.
  std::vector<Motion> commands(size_t first) const;
  // Returns the movements that the enabling switch blocked.
  std::vector<Motion> held_back() const;

 private:
  friend class Pipeline;
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ambula
