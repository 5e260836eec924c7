// Decides when a run may be armed, explains why it may not, and says when a fault ends it. Only an
// armed run can move its device. docs/safety.md describes the states.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>

#include "ambula/control/supervisor.h"

namespace ambula {

enum class ArmingState {
  kDisarmed,    // The run waits for the operator to ask for arming.
  kStarting,    // The run has just begun, and arms by itself as soon as it can.
  kAsked,       // The operator has asked for arming, and awaits the answer.
  kArmed,       // The supervisor may move the device.
  kFaulted,     // A fault holds the run until the operator arms it again.
  kRecovering,  // There is no device, so the run arms itself again once the fault has passed.
  kEnded,       // The run is never armed again.
};

// Returns the state's name, such as "disarmed".
std::string_view to_string(ArmingState state);

// The rules for arming, which are fixed before a run begins.
struct ArmingPolicy {
  bool arms_at_start = false;
  bool has_operator = true;
  bool moves_nobody = false;  // The run has no device, so it may recover from a fault by itself.
  std::optional<std::string> refusal;  // If set, the run is never armed, for this reason.
  // The length of the decoder's window. If unset, arming does not wait for decoded windows.
  std::optional<double> window_s;
  // A request to arm expires after this long, so that one made during a stall of the stream cannot
  // arm the device when samples return.
  double request_lifetime_s = 1.25;
  // The source may come back, so its loss waits for the operator, and does not end the run.
  bool awaits_source = false;
};

// What the signal was like at a decision, or at a sample that was invalid.
struct SignalReport {
  double signal_s = 0;
  FaultSet faults;
  // True if a whole window was decoded, by the model that would start the device.
  bool has_window = false;
  bool is_implausible = false;
  std::string_view channel;  // The channel at fault or another cause. Empty if unknown.
};

// The present time, on both of a run's clocks.
struct ArmingMoment {
  double clock_s = 0;       // Wall-clock time, which goes on while the samples stall.
  double signal_s = 0;      // The end of the last sample.
  bool has_settled = true;  // See ArrivalWatch::has_settled().
};

// Says when the supervisor should be asked to arm. The supervisor can still refuse. The machine has
// no clock, lock or I/O, so a test can drive it with a list of timed events.
//
// For each block of samples, the caller passes arming_request() to Supervisor::update(), and then
// calls conclude(). It calls follow() after every update of the supervisor. It is not thread-safe.
class ArmingMachine {
 public:
  // The signal must be free of faults for this long before each arming.
  static constexpr double kSoundSignalS = 1;
  // How long a run waits to arm by itself, in addition to the time needed to decode a second of
  // windows.
  static constexpr double kPatienceS = 10;

  explicit ArmingMachine(ArmingPolicy policy = {});

  // Takes the operator's request to arm. It changes nothing in a run that is starting, armed or
  // ended, and is refused just after an emergency stop.
  void ask(double clock_s);
  // Cancels a pending request to arm, and the automatic arming at the start. Call it on disarming.
  void withdraw();
  // Takes the latest report on the signal.
  void report_signal(const SignalReport& report);
  // Updates the state from the supervisor's arming and faults.
  void follow(double clock_s, const Supervisor& supervisor);
  // Returns kArm if arming is wanted and the signal allows it, and otherwise kKeep.
  Arming arming_request(const ArmingMoment& now) const;
  // Refuses a request of the operator that did not lead to arming. If a starting run has waited too
  // long, returns the obstacle, and the caller must raise Fault::kNotArmed with it as the detail.
  std::optional<std::string> conclude(const ArmingMoment& now);
  // Moves to kEnded. Returns the obstacle if the run was still waiting to arm a device at its
  // start.
  std::optional<std::string> close(const ArmingMoment& now);

  // Returns why the last request was refused, and forgets it. Returns nullopt if there is no news.
  std::optional<std::string> take_refusal();
  // Returns a sentence on what prevents arming now, or nullopt if nothing does.
  std::optional<std::string> obstacle(const ArmingMoment& now) const;
  ArmingState state() const { return state_; }
  // True in the states kStarting, kAsked and kRecovering.
  bool wants_arming() const;
  // True while the protocol must wait, for arming or because of a fault. A run that nobody will arm
  // does not wait for arming: it goes on as a rehearsal.
  bool holds_protocol() const;

 private:
  bool has_recent_fault(double signal_s) const;
  bool lacks_windows() const;
  double patience_s() const;
  bool is_beyond_recovery(double clock_s) const;
  ArmingState unarmed_state() const;
  std::string name_faults(FaultSet faults) const;
  void refuse(std::string reason);

  ArmingPolicy policy_;
  ArmingState state_;
  double asked_s_ = 0;
  double emergency_stop_s_ = -HUGE_VAL;
  std::optional<std::string> refusal_;

  // These are copied from the supervisor by follow().
  FaultSet latched_;
  FaultSet present_;
  bool is_still_ = true;
  double faulted_s_ = 0;  // When the first of `latched_` came.

  FaultSet signal_faults_;  // The signal's most recent faults.
  double signal_fault_s_ = -HUGE_VAL;
  std::string faulty_channel_;
  // The times of the first and the last window in the current series of plausible ones.
  std::optional<double> first_window_s_;
  double last_window_s_ = 0;
  bool was_implausible_ = false;  // The previous series was ended by an implausible window.
  std::string implausible_channel_;
};

}  // namespace ambula
