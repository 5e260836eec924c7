#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "ambula/control/arming_machine.h"
#include "ambula/control/arrival_watch.h"
#include "ambula/control/enabling_switch.h"
#include "ambula/device/supervised_device.h"
#include "ambula/session/recorder.h"

namespace ambula {

struct GuardOptions {
  SupervisorOptions supervisor;
  double max_silence_s = 0.25;
  bool is_real_time = true;  // Else the samples are the only clock, and nothing can be late.
  bool has_enabling_switch = false;
};

struct GuardStatus {
  Command command = Command::kNone;  // Sent by the call that gave this.
  DeviceState state = DeviceState::kStanding;
  bool is_armed = false;
  bool is_still = true;
  bool is_device_answering = true;

  FaultSet latched;
  std::optional<double> position_m;

  ArmingState arming = ArmingState::kDisarmed;
  bool holds_protocol = true;
  // The call that gave this armed the device, which must not start on evidence from before.
  bool needs_fresh_evidence = false;
  bool is_enabled = true;  // The enabling switch is held, or the run has none.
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

// The supervised device of a live run, with the clocks. The thread that decodes and the one that
// watches it both go through here, and each call judges afresh whether anything is late. Whatever
// happens is recorded. Safe on several threads.
class Guard {
 public:
  // `device` and `recorder` must outlive this.
  Guard(Device& device, Recorder& recorder, const GuardOptions& options);

  // A block that ends at `signal_s` is about to be decoded. `age_s` is by its time stamp.
  GuardStatus begin_block(double signal_s, bool had_to_wait, double age_s);
  // `signal_s` is the end of the sample that led to the demand.
  GuardStatus step(double signal_s, const Demand& demand, std::string_view detail = "");
  void end_block();

  // Before anything else is called. Without it, only the operator's word arms.
  void set_policy(ArmingPolicy policy);
  // Before the step that the same reading leads to.
  void hear(const SignalReport& report);

  // Arming takes both: the operator's word, and then the decoding thread's, which knows the signal.
  // A fault, a disarming or a long wait between the two voids the first.
  void allow_arming();
  GuardStatus arm();
  // For each block: arms if that is wanted and safe, and else answers whoever waits for it.
  GuardStatus serve_arming();

  // The enabling switch is held for so long from now. With 0 it is released, which stops the
  // device.
  GuardStatus hold_switch(double lifetime_s);

  // Each of these stops the device at once.
  GuardStatus raise(Fault fault, std::string_view detail = "");
  GuardStatus disarm();
  void close();  // For good.

  // Also gives the heartbeat.
  GuardStatus tick();
  // Closes, and returns when the device stands or there is no hope that it will.
  GuardStatus wind_down();

  // After this the device is never used again, and faults are only recorded.
  void release_device();

  // Under the time of the last sample.
  void note(std::string what, std::string detail);

  GuardStatus status() const;
  // What would now stand in the way of arming.
  std::optional<std::string> arming_obstacle() const;
  // If it was closed while it waited to arm at its start.
  std::optional<std::string> why_never_armed() const;
  std::vector<FaultRecord> faults() const;
  std::vector<Motion> motions() const;
  // The movements that the enabling switch held back.
  std::vector<Motion> held_back() const;

 private:
  double now_s() const;
  ArmingMoment moment() const;
  FaultSet timing_faults() const;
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
  double idle_s_ = 0;  // Without real time: what has passed after the last sample.
  std::optional<double> busy_since_s_;
  bool is_stale_ = false;
  bool is_closed_ = false;
  bool is_released_ = false;
  std::vector<FaultRecord> faults_;
  std::vector<Motion> motions_;
};

}  // namespace ambula
