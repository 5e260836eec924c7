#include <algorithm>
#include <array>

#include "ambula/session/wind_down.h"
#include "guard_parts.inc"

namespace ambula {

Guard::Guard(Device& device, Recorder& recorder, const GuardOptions& options)
    : parts_(new Parts{device, recorder, options}) {
  set_policy({});
}

Guard::~Guard() = default;

void Guard::set_policy(ArmingPolicy policy) {
  parts_->make_controller({.safety = parts_->options, .arming = std::move(policy)}, 0);
}

GuardStatus Guard::begin_block(double signal_s, bool had_to_wait, double age_s) {
  return parts_->controller->step(input::BlockBegins{signal_s, had_to_wait, age_s}).status;
}

GuardStatus Guard::step(double signal_s, const Demand& demand, std::string_view detail) {
  return parts_->controller
      ->step(input::Sample{.time_s = signal_s, .demand = demand, .cause = detail})
      .status;
}

void Guard::end_block() { parts_->controller->step(input::BlockEnds{}); }

void Guard::allow_gap(double gap_s) { parts_->controller->step(input::HarmlessGap{gap_s}); }

GuardStatus Guard::lose_source(std::string_view detail) {
  return parts_->controller->step(input::SourceAway{detail}).status;
}

void Guard::report_signal(const SignalReport& report) {
  constexpr std::array kAnyWindow{0.5, 0.5};
  const Reading reading{.time_s = report.signal_s,
                        .probabilities = std::span(kAnyWindow).first(report.has_window ? 2 : 0),
                        .faults = report.faults,
                        .is_implausible = report.is_implausible};
  parts_->controller->step(
      input::Sample{.time_s = report.signal_s, .reading = &reading, .cause = report.channel});
}

void Guard::allow_arming() { parts_->controller->step(OperatorRequest::kArm); }

GuardStatus Guard::arm() {
  return parts_->controller->step(input::TurnToArm{.may_refuse = false}).status;
}

GuardStatus Guard::serve_arming() { return parts_->controller->step(input::TurnToArm{}).status; }

GuardStatus Guard::hold_switch(double lifetime_s) {
  return parts_->controller->step(input::SwitchHeld{lifetime_s}).status;
}

GuardStatus Guard::raise(Fault fault, std::string_view detail) {
  return parts_->controller->step(input::Alarm{fault, detail}).status;
}

GuardStatus Guard::disarm() { return parts_->controller->step(input::Disarm{}).status; }

void Guard::close() { parts_->controller->step(input::Close{}); }

GuardStatus Guard::tick() {
  return parts_->options.is_real_time ? parts_->controller->step(input::Tick{}).status : status();
}

GuardStatus Guard::wind_down() {
  WindDown ending(parts_->options, steady_s);
  while (ending.goes_on(*parts_->controller)) {
    if (parts_->options.is_real_time) sleep_s(kWatchPeriodS);
  }
  return status();
}

void Guard::release_device() { parts_->controller->step(input::ReleaseDevice{}); }

void Guard::note(std::string what, std::string detail) {
  const std::string kept = std::move(what);
  parts_->controller->note(kept, std::move(detail));
}

void Guard::mark_unwanted() { parts_->controller->step(OperatorRequest::kMarkUnwanted); }

GuardStatus Guard::status() const { return parts_->controller->status(); }

Dose Guard::dose() const {
  return parts_->tallied([](const MotionTally& tally) { return tally.dose.dose(); });
}

std::optional<std::string> Guard::arming_obstacle() const {
  return parts_->controller->state().arming_obstacle;
}

std::optional<std::string> Guard::why_never_armed() const {
  return parts_->controller->inspect([](const Controller& run) { return run.why_never_armed(); });
}

std::vector<FaultRecord> Guard::faults() const {
  return parts_->tallied([](const MotionTally& tally) { return tally.faults; });
}

std::vector<Motion> Guard::motions() const {
  return parts_->tallied([](const MotionTally& tally) { return tally.motions; });
}

std::vector<Motion> Guard::commands(size_t first) const {
  std::vector<Motion> commands = motions();
  std::erase_if(commands, [](const Motion& motion) { return motion.command == Command::kNone; });
  commands.erase(commands.begin(), commands.begin() + std::min(first, commands.size()));
  return commands;
}

std::vector<Motion> Guard::held_back() const {
  return parts_->tallied([](const MotionTally& tally) { return tally.held_back; });
}

}  // namespace ambula
