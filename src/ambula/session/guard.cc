#include "ambula/session/guard.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "ambula/core/clock.h"

namespace ambula {
namespace {

// A decision that takes longer is the fault kDecoderHung.
constexpr double kLongestDecisionS = 0.25;
// A time stamp may be this many times `max_silence_s` old, since its age includes the amplifier's
// own delay.
constexpr double kMaxAgeInSilences = 2;
constexpr double kWindDownStepS = 0.005;
// At the end of a run, a device that does not answer is waited for this long.
constexpr double kUnansweredStopsS = 1;
// One that answers is waited for this much longer than the supervisor's `max_stop_s`.
constexpr double kStopMarginS = 0.5;
// A pause of Ambula's own is blamed for late samples if it took this share of `max_silence_s`.
constexpr double kStallShareOfSilence = 0.5;
// That holds for this long, since the samples need a second to count as in step again.
constexpr double kStallAftermathS = 2;

}  // namespace

Guard::Guard(Device& device, Recorder& recorder, const GuardOptions& options)
    : options_(options),
      recorder_(recorder),
      began_s_(steady_s()),
      device_(device, options.supervisor),
      arrivals_(options.max_silence_s),
      status_{.is_enabled = !options.has_enabling_switch} {}

double Guard::now_s() const {
  return options_.is_real_time ? steady_s() - began_s_ : signal_s_ + idle_s_;
}

ArmingMoment Guard::moment() const {
  return {now_s(), signal_s_, !options_.is_real_time || arrivals_.has_settled()};
}

FaultSet Guard::timing_faults() const {
  if (!options_.is_real_time || is_closed_) return {};
  if (is_source_away_) return Fault::kSourceLost;
  FaultSet faults = arrivals_.faults(now_s());
  if (is_stale_ && arrivals_.has_settled()) faults |= Fault::kBacklog;
  // While a block is being decoded no other can be taken in, so the silence is not the source's.
  if (busy_since_s_ &&
      (faults.has(Fault::kNoSamples) || now_s() - *busy_since_s_ > kLongestDecisionS))
    return faults.without(Fault::kNoSamples) |= Fault::kDecoderHung;
  return faults;
}

// The watching thread comes here every few milliseconds, so a long pause means that the whole
// process stood still. Samples are then late through no fault of the source. The STOP is the same,
// and only the name differs.
FaultSet Guard::blame_own_stall(FaultSet faults) {
  if (!options_.is_real_time) return faults;
  const double time_s = now_s();
  if (time_s - supervised_s_.value_or(time_s) > kStallShareOfSilence * options_.max_silence_s)
    stalled_s_ = time_s;
  supervised_s_ = time_s;
  FaultSet others =
      faults.without(Fault::kNoSamples).without(Fault::kBacklog).without(Fault::kDecoderHung);
  if (others == faults || time_s - stalled_s_ > kStallAftermathS) return faults;
  return others |= Fault::kStalled;
}

GuardStatus Guard::begin_block(double signal_s, bool had_to_wait, double age_s) {
  const std::scoped_lock lock(mutex_);
  if (!options_.is_real_time || is_closed_) return supervise({}, "");
  if (std::exchange(is_source_away_, false)) arrivals_.restart(now_s());
  busy_since_s_ = now_s();
  is_stale_ = !(age_s <= kMaxAgeInSilences * options_.max_silence_s);
  return supervise({.faults = arrivals_.arrive(now_s(), signal_s, had_to_wait)}, "");
}

GuardStatus Guard::step(double signal_s, const Demand& demand, std::string_view detail) {
  const std::scoped_lock lock(mutex_);
  signal_s_ = signal_s;
  const GuardStatus status = supervise(demand, detail);
  if (busy_since_s_) busy_since_s_ = now_s();
  return status;
}

void Guard::end_block() {
  const std::scoped_lock lock(mutex_);
  busy_since_s_.reset();
}

void Guard::allow_gap(double gap_s) {
  const std::scoped_lock lock(mutex_);
  arrivals_.allow_gap(gap_s);
}

GuardStatus Guard::lose_source(std::string_view detail) {
  const std::scoped_lock lock(mutex_);
  is_source_away_ = true;
  return supervise({.faults = Fault::kSourceLost}, detail);
}

void Guard::set_policy(ArmingPolicy policy) {
  const std::scoped_lock lock(mutex_);
  arming_ = ArmingMachine(std::move(policy));
}

void Guard::report_signal(const SignalReport& report) {
  const std::scoped_lock lock(mutex_);
  arming_.report_signal(report);
}

void Guard::allow_arming() {
  const std::scoped_lock lock(mutex_);
  arming_.ask(now_s());
}

GuardStatus Guard::arm() {
  const std::scoped_lock lock(mutex_);
  return try_arming();
}

GuardStatus Guard::serve_arming() {
  const std::scoped_lock lock(mutex_);
  if (!arming_.wants_arming()) return status_;
  const GuardStatus status = try_arming();
  if (status.is_armed) return status;
  const std::optional<std::string> lasting = arming_.conclude(moment());
  return lasting ? supervise({.faults = Fault::kNotArmed}, *lasting) : supervise({}, "");
}

GuardStatus Guard::try_arming() {
  const ArmingState before = arming_.state();
  GuardStatus status = supervise({.arming = arming_.arming_request(moment())}, "");
  // The arming at the start keeps the evidence, since none is older than the run, and a replay
  // keeps it too.
  status.needs_fresh_evidence =
      status.is_armed && before != ArmingState::kArmed && before != ArmingState::kStarting;
  return status;
}

void Guard::close() {
  const std::scoped_lock lock(mutex_);
  if (is_closed_) return;
  close_arming();
  supervise({}, "");
}

void Guard::close_arming() {
  if (std::exchange(is_closed_, true)) return;
  why_never_armed_ = arming_.close(moment());
  if (why_never_armed_) recorder_.add_note({signal_s_, "refused", *why_never_armed_});
}

GuardStatus Guard::hold_switch(double lifetime_s) {
  const std::scoped_lock lock(mutex_);
  lifetime_s > 0 ? switch_.hold(now_s(), lifetime_s) : switch_.release(now_s());
  return supervise({}, "");
}

GuardStatus Guard::raise(Fault fault, std::string_view detail) {
  const std::scoped_lock lock(mutex_);
  return supervise({.faults = fault}, detail);
}

GuardStatus Guard::disarm() {
  const std::scoped_lock lock(mutex_);
  arming_.withdraw();
  return supervise({.arming = Arming::kDisarm}, "");
}

GuardStatus Guard::tick() {
  const std::scoped_lock lock(mutex_);
  // Without real time, a step at a moment of the scheduler's choosing would make runs differ.
  return options_.is_real_time ? supervise({}, "") : status_;
}

GuardStatus Guard::wind_down() {
  for (double waited_s = 0;; waited_s += kWindDownStepS) {
    {
      const std::scoped_lock lock(mutex_);
      close_arming();
      idle_s_ = waited_s;
      const GuardStatus status = supervise({}, "");
      const double patience_s = status.is_device_answering
                                    ? options_.supervisor.max_stop_s + kStopMarginS
                                    : kUnansweredStopsS;
      if (status.is_still || waited_s > patience_s) return status;
    }
    if (options_.is_real_time) sleep_s(kWindDownStepS);
  }
}

GuardStatus Guard::supervise(Demand demand, std::string_view detail) {
  const FaultSet demanded = demand.faults;
  if (is_released_) {
    demanded.without(status_.latched).for_each([&](Fault fault) {
      faults_.push_back({signal_s_, fault, std::string(detail)});
    });
    status_.latched |= demanded;
    return status_;
  }
  demand.faults = blame_own_stall(demand.faults |= timing_faults());
  if (is_closed_) demand.arming = Arming::kDisarm;
  // A marker that releases the switch may have been lost with the samples.
  if (demand.faults.has(Fault::kLostSamples) || demand.faults.has(Fault::kSourceLost))
    switch_.release(now_s());
  demand.is_enabled = !options_.has_enabling_switch || switch_.is_held(now_s());
  const Command command = device_.step(now_s(), demand);
  const Supervisor& supervisor = device_.supervisor();
  arming_.follow(now_s(), supervisor);
  const GuardStatus before =
      std::exchange(status_, {.command = command,
                              .state = device_.report().state,
                              .is_armed = supervisor.is_armed(),
                              .is_still = supervisor.is_still(),
                              .is_device_answering = !device_.report().faults.has(Fault::kNoReply),
                              .latched = supervisor.latched(),
                              .position_m = device_.device().position_m(),
                              .arming = arming_.state(),
                              .holds_protocol = arming_.holds_protocol(),
                              .is_enabled = demand.is_enabled});
  record(before, demanded, detail);
  status_.n_commands = commands_.size();
  if (is_movement(command) && !demand.arguments.empty() && device_.device().takes_arguments())
    recorder_.add_note({signal_s_, "arguments", std::string(demand.arguments)});
  if (options_.has_enabling_switch) count_held_back(demand);
  if (const auto refusal = arming_.take_refusal())
    recorder_.add_note({signal_s_, "refused", *refusal});
  return status_;
}

void Guard::count_held_back(const Demand& demand) {
  const bool could_move = status_.is_armed && status_.is_still && !demand.has_artefact;
  if (!switch_.holds_back(now_s(), demand.request, could_move)) return;
  held_back_.push_back({signal_s_, demand.request, status_.state});
  recorder_.add_event({signal_s_, 0, "held back " + std::string(to_string(demand.request))});
  recorder_.add_note({signal_s_, "held_back", std::string(to_string(demand.request))});
}

void Guard::record(const GuardStatus& before, FaultSet demanded, std::string_view detail) {
  const auto mark = [&](const char* what, std::string_view name, const std::string& more = "") {
    recorder_.add_event({signal_s_, 0, std::string(what) + " " + std::string(name)});
    recorder_.add_note({signal_s_, what, std::string(name) + (more.empty() ? "" : ": " + more)});
  };
  status_.latched.without(before.latched).for_each([&](Fault fault) {
    const bool is_of_device =
        fault == Fault::kNoReply || fault == Fault::kWrongReply || fault == Fault::kDeviceFault;
    faults_.push_back({signal_s_, fault,
                       is_of_device ? device_.device().fault_detail()
                                    : std::string(demanded.has(fault) ? detail : "")});
    mark("fault", to_string(fault), faults_.back().detail);
  });
  if (status_.is_device_answering && !before.is_device_answering)
    recorder_.add_note({signal_s_, "reconnected", "the device"});
  if (status_.is_armed != before.is_armed)
    recorder_.add_note({signal_s_, status_.is_armed ? "armed" : "disarmed"});
  if (status_.is_enabled != before.is_enabled)
    mark("switch", status_.is_enabled ? "held" : "released");
  // A STOP that is repeated is recorded once.
  const bool is_new_command =
      status_.command != Command::kNone &&
      (before.is_still || status_.command != last_command_ || status_.latched != before.latched);
  if (is_new_command) mark("command", to_string(last_command_ = status_.command));
  if (is_new_command) commands_.push_back({signal_s_, status_.command, status_.state});
  if (status_.state != before.state) mark("device", to_string(status_.state));
  if (is_new_command || status_.state != before.state)
    motions_.push_back({signal_s_, status_.command, status_.state});
  dose_.observe(signal_s_, status_.command,
                status_.is_device_answering ? std::optional(status_.state) : std::nullopt,
                status_.position_m);
}

void Guard::mark_unwanted() {
  const std::scoped_lock lock(mutex_);
  const std::optional<double> start_s = dose_.mark_unwanted();
  if (!start_s)
    return recorder_.add_note({signal_s_, "refused", "There is no new start to mark as unwanted."});
  recorder_.add_event({*start_s, 0, "unwanted start"});
  recorder_.add_note({signal_s_, "unwanted", fmt::format("the start at {:.1f} s", *start_s)});
}

Dose Guard::dose() const {
  const std::scoped_lock lock(mutex_);
  return dose_.dose();
}

void Guard::release_device() {
  const std::scoped_lock lock(mutex_);
  is_released_ = true;
}

void Guard::note(std::string what, std::string detail) {
  const std::scoped_lock lock(mutex_);
  recorder_.add_note({signal_s_, std::move(what), std::move(detail)});
}

GuardStatus Guard::status() const {
  const std::scoped_lock lock(mutex_);
  return status_;
}

std::optional<std::string> Guard::arming_obstacle() const {
  const std::scoped_lock lock(mutex_);
  return arming_.obstacle(moment());
}

std::optional<std::string> Guard::why_never_armed() const {
  const std::scoped_lock lock(mutex_);
  return why_never_armed_;
}

std::vector<FaultRecord> Guard::faults() const {
  const std::scoped_lock lock(mutex_);
  return faults_;
}

std::vector<Motion> Guard::held_back() const {
  const std::scoped_lock lock(mutex_);
  return held_back_;
}

std::vector<Motion> Guard::commands(size_t first) const {
  const std::scoped_lock lock(mutex_);
  return {commands_.begin() + std::min(first, commands_.size()), commands_.end()};
}

std::vector<Motion> Guard::motions() const {
  const std::scoped_lock lock(mutex_);
  return motions_;
}

}  // namespace ambula
