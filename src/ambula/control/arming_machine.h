// When a run may be armed, why not, and when a fault ends it. docs/safety.md has the states.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>

#include "ambula/control/supervisor.h"

namespace ambula {

enum class ArmingState {
  kDisarmed,    // It waits for the operator's word.
  kStarting,    // It arms as soon as it can, once.
  kAsked,       // The operator's word waits for its answer.
  kArmed,       // The supervisor may move the device.
  kFaulted,     // A fault holds it until the operator arms again.
  kRecovering,  // Nobody can be moved, so it arms again when the fault has passed.
  kEnded,       // It is never armed again.
};

// Such as "disarmed".
std::string_view to_string(ArmingState state);

// What is settled before a run begins.
struct ArmingPolicy {
  bool arms_at_start = false;
  bool has_operator = true;
  bool moves_nobody = false;
  std::optional<std::string> refusal;  // With one, the run is never armed.
  std::optional<double> window_s;      // Of the decoder. Without one, no windows are awaited.
  // A click from before a stall must not arm the device when samples return.
  double request_lifetime_s = 1.25;
};

// What the signal was like at a decision, or at a sample that was invalid.
struct SignalReport {
  double signal_s = 0;
  FaultSet faults;
  bool has_window = false;  // A whole one, judged by the model that would start the device.
  bool is_implausible = false;
  std::string_view channel;  // Or the cause, if either is known.
};

struct ArmingMoment {
  double clock_s = 0;       // It goes on while the samples stall.
  double signal_s = 0;      // The end of the last sample.
  bool has_settled = true;  // The samples keep step with the clock.
};

// It says when the supervisor is asked to arm, and the supervisor has the last word. It has no
// clock, lock or I/O, so a test is a timeline. For each block of samples the caller updates the
// supervisor with word(), and calls conclude(). After every update, it calls follow().
class ArmingMachine {
 public:
  static constexpr double kSoundSignalS = 1;  // Before each arming.
  // How long a run waits to arm by itself, beside the time that its windows take.
  static constexpr double kPatienceS = 10;

  explicit ArmingMachine(ArmingPolicy policy = {});

  // The operator's word. It changes nothing in a run that is starting, armed or ended.
  void ask(double clock_s);
  // A disarming voids that word, and the arming at the start.
  void withdraw();
  void hear(const SignalReport& report);
  void follow(double clock_s, const Supervisor& supervisor);
  // kArm or kKeep.
  Arming word(const ArmingMoment& now) const;
  // Refuses a request that did not arm. Gives the detail of Fault::kNotArmed, which the caller must
  // raise, when a start has waited too long.
  std::optional<std::string> conclude(const ArmingMoment& now);
  // Ends it. Gives the reason if it was still waiting to arm a device at its start.
  std::optional<std::string> close(const ArmingMoment& now);

  // Why the last request was refused. It is given once.
  std::optional<std::string> take_refusal();
  // What stands in the way of arming, in a sentence.
  std::optional<std::string> obstacle(const ArmingMoment& now) const;
  ArmingState state() const { return state_; }
  // It is starting, asked or recovering.
  bool wants_arming() const;
  // A run that nobody will arm is not held: it goes on as a rehearsal.
  bool holds_protocol() const;

 private:
  bool has_recent_fault(double signal_s) const;
  bool lacks_windows() const;
  double patience_s() const;
  bool is_beyond_recovery(double clock_s) const;
  ArmingState resting_state() const;
  std::string name_faults(FaultSet faults) const;
  void refuse(std::string reason);

  ArmingPolicy policy_;
  ArmingState state_;
  double asked_s_ = 0;
  double emergency_stop_s_ = -HUGE_VAL;
  std::optional<std::string> refusal_;

  // As the supervisor last had them.
  FaultSet latched_;
  FaultSet present_;
  bool is_still_ = true;
  double faulted_s_ = 0;  // When the first of `latched_` came.

  FaultSet signal_faults_;  // The last that were heard.
  double signal_fault_s_ = -HUGE_VAL;
  std::string faulty_channel_;
  // The first and last of the plausible windows that have come in a row.
  std::optional<double> first_window_s_;
  double last_window_s_ = 0;
  bool was_implausible_ = false;  // That, and no gap, came before the row.
  std::string implausible_channel_;
};

}  // namespace ambula
