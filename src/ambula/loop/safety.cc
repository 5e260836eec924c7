#include "ambula/loop/safety.h"

#include <utility>

namespace ambula {

Safety::Safety(const SafetyOptions& options, ArmingPolicy policy)
    : options_(options),
      supervisor_(options.supervisor),
      timing_(options.max_silence_s),
      arming_(std::move(policy)),
      status_{.arming = arming_.state(),
              .holds_protocol = arming_.holds_protocol(),
              .is_enabled = !options.has_enabling_switch} {}

ArmingMoment Safety::moment(double clock_s, double signal_s) const {
  return {clock_s, signal_s, !options_.is_real_time || timing_.has_settled()};
}

FaultSet Safety::begin_block(double clock_s, const input::BlockBegins& block) {
  if (!watches_timing()) return {};
  return timing_.begin_block(clock_s, block.end_s, block.had_to_wait, block.age_s);
}

void Safety::hold_switch(double clock_s, double lifetime_s) {
  lifetime_s > 0 ? switch_.hold(clock_s, lifetime_s) : switch_.release(clock_s);
}

std::optional<std::string> Safety::close(const ArmingMoment& now) {
  is_closed_ = true;
  return arming_.close(now);
}

void Safety::supervise(const Now& now, Demand demand, std::string_view detail, StepResult& result) {
  const FaultSet demanded = demand.faults;
  const SafetyStatus before = status_;
  if (is_released_) {
    record_faults(demanded.without(before.latched), now, demanded, detail, result);
    status_.latched |= demanded;
    status_.command = Command::kNone;
    result.status = status_;
    return;
  }
  if (watches_timing()) demand.faults = timing_.judge(now.clock_s, demand.faults);
  if (is_closed_) demand.arming = Arming::kDisarm;
  // A marker that releases the switch may have been lost with the samples.
  if (demand.faults.has(Fault::kLostSamples) || demand.faults.has(Fault::kSourceLost))
    switch_.release(now.clock_s);
  demand.is_enabled = !options_.has_enabling_switch || switch_.is_held(now.clock_s);

  const Command command = supervisor_.update(now.clock_s, demand, now.device);
  arming_.follow(now.clock_s, supervisor_);
  status_ = {.command = command,
             .state = now.device.state,
             .is_armed = supervisor_.is_armed(),
             .is_still = supervisor_.is_still(),
             .is_device_answering = !now.device.faults.has(Fault::kNoReply),
             .latched = supervisor_.latched(),
             .position_m = now.position_m,
             .arming = arming_.state(),
             .holds_protocol = arming_.holds_protocol(),
             .is_enabled = demand.is_enabled,
             .n_commands = before.n_commands};

  if (status_.latched != before.latched)
    record_faults(status_.latched.without(before.latched), now, demanded, detail, result);
  record_changes(before, result);
  if (is_movement(command) && !demand.arguments.empty() && now.takes_arguments) {
    result.arguments = demand.arguments;
    result.note("arguments", std::string(demand.arguments));
  }
  const bool could_move = status_.is_armed && status_.is_still && !demand.has_artefact;
  if (options_.has_enabling_switch && switch_.holds_back(now.clock_s, demand.request, could_move)) {
    result.held_back = demand.request;
    result.records.push_back(
        {Record::Kind::kEvent, result.time_s, "held back", to_string(demand.request)});
    result.note("held_back", std::string(to_string(demand.request)));
  }
  if (auto refusal = arming_.take_refusal()) result.refuse(*std::move(refusal));
  result.status = status_;
}

void Safety::record_faults(FaultSet faults, const Now& now, FaultSet demanded,
                           std::string_view detail, StepResult& result) const {
  faults.for_each([&](Fault fault) {
    const bool is_of_device =
        fault == Fault::kNoReply || fault == Fault::kWrongReply || fault == Fault::kDeviceFault;
    const std::string cause(is_of_device ? now.fault_detail : demanded.has(fault) ? detail : "");
    result.faults.push_back({result.time_s, fault, cause});
    result.mark("fault", to_string(fault), cause);
  });
}

void Safety::record_changes(const SafetyStatus& before, StepResult& result) {
  if (status_.is_device_answering && !before.is_device_answering)
    result.note("reconnected", "the device");
  if (status_.is_armed != before.is_armed) result.note(status_.is_armed ? "armed" : "disarmed");
  if (status_.is_enabled != before.is_enabled)
    result.mark("switch", status_.is_enabled ? "held" : "released");
  result.is_new_command =
      status_.command != Command::kNone &&
      (before.is_still || status_.command != last_command_ || status_.latched != before.latched);
  if (result.is_new_command) {
    last_command_ = status_.command;
    ++status_.n_commands;
    result.mark("command", to_string(status_.command));
  }
  if (status_.state != before.state) result.mark("device", to_string(status_.state));
}

}  // namespace ambula
