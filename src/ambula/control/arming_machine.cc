#include "ambula/control/arming_machine.h"

#include <fmt/core.h>

#include <array>
#include <utility>

namespace ambula {
namespace {

using enum ArmingState;

// Times are counts of samples over a rate, so a whole second can come out a little short.
constexpr double kRoundingS = 1e-9;
// A request to arm that was sent before a STOP can arrive this long after it.
constexpr double kLateRequestS = 0.3;
constexpr const char* kNoSamplesSinceReady = "No samples came after the signal was ready.";

std::string in_brackets(const std::string& text) { return text.empty() ? "" : " (" + text + ")"; }

}  // namespace

std::string_view to_string(ArmingState state) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"disarmed", "starting", "asked", "armed", "faulted", "recovering", "ended"});
  return kNames[static_cast<size_t>(state)];
}

ArmingMachine::ArmingMachine(ArmingPolicy policy)
    : policy_(std::move(policy)),
      state_(policy_.arms_at_start && !policy_.refusal ? kStarting : kDisarmed) {}

void ArmingMachine::ask(double clock_s) {
  if (state_ == kStarting || state_ == kArmed || state_ == kEnded) return;
  if (clock_s - emergency_stop_s_ < kLateRequestS)
    return refuse("A STOP came at the same moment. Arm again.");
  state_ = kAsked;
  asked_s_ = clock_s;
}

void ArmingMachine::withdraw() {
  if (state_ == kAsked) refuse("It was disarmed after the request. Arm again.");
  if (state_ == kStarting) state_ = unarmed_state();
}

void ArmingMachine::report_signal(const SignalReport& report) {
  if (report.faults.any()) {
    signal_faults_ = report.faults;
    signal_fault_s_ = report.signal_s;
    faulty_channel_ = report.channel;
  }
  if (report.has_window && !report.is_implausible && !report.faults.any()) {
    if (!first_window_s_) first_window_s_ = report.signal_s;
    last_window_s_ = report.signal_s;
    return;
  }
  first_window_s_.reset();
  was_implausible_ = report.is_implausible;
  if (was_implausible_) implausible_channel_ = report.channel;
}

void ArmingMachine::follow(double clock_s, const Supervisor& supervisor) {
  if (!latched_.any()) faulted_s_ = clock_s;
  latched_ = supervisor.latched();
  present_ = supervisor.present();
  if (present_.has(Fault::kEmergencyStop)) emergency_stop_s_ = clock_s;
  is_still_ = supervisor.is_still();
  if (state_ == kEnded) return;
  if (supervisor.is_armed()) {
    state_ = kArmed;
  } else if (state_ == kAsked) {
    if (present_.any()) {
      refuse(name_faults(present_) + " voided the request. Arm again when it has gone.");
    } else if (clock_s - asked_s_ >= policy_.request_lifetime_s) {
      refuse("No samples came in time to answer the request. Check the stream, and arm again.");
    }
  } else if (state_ != kStarting || latched_.any()) {
    state_ = unarmed_state();
  }
  if (is_beyond_recovery(clock_s)) state_ = kEnded;
}

Arming ArmingMachine::arming_request(const ArmingMoment& now) const {
  const bool is_stale = state_ == kAsked && now.clock_s - asked_s_ >= policy_.request_lifetime_s;
  const bool is_ready =
      !policy_.refusal && now.has_settled && !has_recent_fault(now.signal_s) && !lacks_windows();
  return wants_arming() && !is_stale && is_ready ? Arming::kArm : Arming::kKeep;
}

std::optional<std::string> ArmingMachine::conclude(const ArmingMoment& now) {
  if (state_ == kAsked) refuse(obstacle(now).value_or(kNoSamplesSinceReady));
  if (state_ != kStarting || now.signal_s <= patience_s()) return {};
  return obstacle(now);
}

std::optional<std::string> ArmingMachine::close(const ArmingMoment& now) {
  if (std::exchange(state_, kEnded) != kStarting || policy_.moves_nobody) return {};
  return obstacle(now).value_or(kNoSamplesSinceReady);
}

std::optional<std::string> ArmingMachine::take_refusal() { return std::exchange(refusal_, {}); }

std::optional<std::string> ArmingMachine::obstacle(const ArmingMoment& now) const {
  if (policy_.refusal) return policy_.refusal;
  if (has_recent_fault(now.signal_s))
    return name_faults(signal_faults_) + " was there within the last second.";
  if (present_.any()) return name_faults(present_) + " still holds.";
  if (now.clock_s - emergency_stop_s_ < kLateRequestS) return "A STOP came a moment ago.";
  if (!is_still_) return "The device does not stand yet.";
  if (lacks_windows() && was_implausible_) {
    return fmt::format("The signal has not looked like this person's EEG for a whole second{}.",
                       in_brackets(implausible_channel_));
  }
  if (!now.has_settled) return "The samples have not kept time for a second yet.";
  if (lacks_windows()) return "The decoder has not judged a second of whole windows yet.";
  return {};
}

bool ArmingMachine::wants_arming() const {
  return state_ == kStarting || state_ == kAsked || state_ == kRecovering;
}

bool ArmingMachine::holds_protocol() const {
  const bool will_be_armed = (policy_.arms_at_start || policy_.has_operator) && !policy_.refusal;
  return latched_.any() || (will_be_armed && state_ != kArmed);
}

bool ArmingMachine::has_recent_fault(double signal_s) const {
  return signal_s - signal_fault_s_ < kSoundSignalS;
}

// One window can pass by chance, so a whole second of them must.
bool ArmingMachine::lacks_windows() const {
  if (!policy_.window_s) return false;
  return !first_window_s_ || last_window_s_ - *first_window_s_ < kSoundSignalS - kRoundingS;
}

double ArmingMachine::patience_s() const {
  return kPatienceS + (policy_.window_s ? *policy_.window_s + kSoundSignalS : 0);
}

bool ArmingMachine::is_beyond_recovery(double clock_s) const {
  if (!latched_.any()) return false;
  const FaultSet awaited = policy_.awaits_source ? Fault::kSourceLost : FaultSet();
  if (strictest_recovery(latched_.without(awaited)) == Recovery::kEndsRun) return true;
  if (policy_.has_operator) return false;
  return unarmed_state() != kRecovering || clock_s - faulted_s_ > patience_s();
}

ArmingState ArmingMachine::unarmed_state() const {
  if (!latched_.any()) return kDisarmed;
  const bool may_pass = strictest_recovery(latched_) == Recovery::kMayPass;
  return may_pass && policy_.moves_nobody ? kRecovering : kFaulted;
}

// Returns a phrase such as "The fault 'Flat signal' (Cz)".
std::string ArmingMachine::name_faults(FaultSet faults) const {
  std::string names;
  faults.for_each([&](Fault fault) {
    names += fmt::format("{}'{}'{}", names.empty() ? "The fault " : " with ", title_of(fault),
                         signal_faults_.has(fault) ? in_brackets(faulty_channel_) : "");
  });
  return names;
}

void ArmingMachine::refuse(std::string reason) {
  refusal_ = std::move(reason);
  state_ = unarmed_state();
}

}  // namespace ambula
