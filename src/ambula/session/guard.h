#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "ambula/control/arming_machine.h"
#include "ambula/control/arrival_watch.h"
#include "ambula/control/dose.h"
#include "ambula/control/enabling_switch.h"
#include "ambula/device/supervised_device.h"
#include "ambula/session/recorder.h"

namespace ambula {

struct GuardOptions {
  SupervisorOptions supervisor;
  double max_silence_s = 0.25;
  bool is_real_time = true;  // If false, the samples are the only clock, and nothing can be late.
  bool has_enabling_switch = false;
};

struct GuardStatus {
  // The command that was sent by the call that returned this status.
  Command command = Command::kNone;
  DeviceState state = DeviceState::kStanding;
  bool is_armed = false;
  bool is_still = true;
  bool is_device_answering = true;

  FaultSet latched;  // Every fault since the last arming.
  std::optional<double> position_m;

  ArmingState arming = ArmingState::kDisarmed;
  bool holds_protocol = true;  // See ArmingMachine::holds_protocol().
  // True if this call armed the device after the run's start. The caller must then discard its
  // evidence, so that the device does not start on signal from before.
  bool needs_fresh_evidence = false;
  bool is_enabled = true;  // The enabling switch is held, or the run has none.
  size_t n_commands = 0;   // The commands so far. A STOP that is repeated counts once.
};

struct FaultRecord {
  double time_s = 0;
  Fault fault = Fault::kNoSamples;
  std::string detail;
};

// A command, or a change of the device's state.
struct Motion {
  double time_s = 0;
  Command command = Command::kNone;
  DeviceState state = DeviceState::kStanding;
};

// Holds the supervised device of a live run, and adds the checks on timing, the arming and the
// enabling switch. The decoding thread and the watching thread both reach the device through it,
// and each step checks afresh whether anything is late. Commands, states and faults go to the
// recorder. It is thread-safe.
//
// A `signal_s` is a time by the count of samples. A returned status is the one after the call.
class Guard {
 public:
  // `device` and `recorder` must outlive this.
  Guard(Device& device, Recorder& recorder, const GuardOptions& options);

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
  double now_s() const;
  ArmingMoment moment() const;
  FaultSet timing_faults() const;
  FaultSet blame_own_stall(FaultSet faults);
  GuardStatus try_arming();
  void close_arming();
  void count_held_back(const Demand& demand);
  GuardStatus supervise(Demand demand, std::string_view detail);
  void record(const GuardStatus& before, FaultSet demanded, std::string_view detail);

  GuardOptions options_;
  Recorder& recorder_;
  double began_s_;

  mutable std::mutex mutex_;
  SupervisedDevice device_;
  ArrivalWatch arrivals_;
  ArmingMachine arming_;
  EnablingSwitch switch_;
  std::vector<Motion> held_back_;
  std::optional<std::string> why_never_armed_;
  GuardStatus status_;
  Command last_command_ = Command::kNone;
  double signal_s_ = 0;
  double idle_s_ = 0;  // Without real time, this is the time simulated after the last sample.
  std::optional<double> busy_since_s_;
  std::optional<double> supervised_s_;  // When supervise() last ran.
  double stalled_s_ = -HUGE_VAL;        // When it last ran after too long a pause.
  bool is_source_away_ = false;
  bool is_stale_ = false;
  bool is_closed_ = false;
  bool is_released_ = false;
  std::vector<FaultRecord> faults_;
  std::vector<Motion> motions_;
  std::vector<Motion> commands_;
  DoseMeter dose_;
};

}  // namespace ambula
