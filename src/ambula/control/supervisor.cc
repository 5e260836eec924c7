#include "ambula/control/supervisor.h"

namespace ambula {
namespace {

// STOP is repeated at this interval until the device reports that it is stopping or stands.
constexpr double kRepeatStopS = 0.05;

}  // namespace

Command Supervisor::update(double time_s, const Demand& demand, const DeviceReport& device) {
  present_ = track_motion(time_s, device);
  // The state of a silent device is stale, so it cannot show that a command was not obeyed.
  if (device.faults.has(Fault::kNoReply)) present_ = present_.without(Fault::kNotObeyed);
  present_ |= demand.faults;
  present_ |= device.faults;
  if (device.state == DeviceState::kFault) present_ |= Fault::kDeviceFault;

  const bool has_new_fault = present_.without(latched_).any();
  const bool was_armed = is_armed_;
  if (demand.arming == Arming::kArm && !present_.any() && is_still()) {
    latched_ = {};
    is_armed_ = true;
  }
  latched_ |= present_;
  if (latched_.any() || demand.arming == Arming::kDisarm) is_armed_ = false;

  const bool is_halting =
      device.state == DeviceState::kStanding || device.state == DeviceState::kStopping;
  if (has_new_fault || (is_still() && device.state != DeviceState::kStanding)) return stop(time_s);
  if (motion_ == Motion::kStopping) {
    return !is_halting && time_s - last_stop_s_ >= kRepeatStopS ? stop(time_s) : Command::kNone;
  }
  const bool must_stop = !is_armed_ || !demand.is_enabled || demand.request == Command::kStop;
  if (!is_still()) return must_stop ? stop(time_s) : Command::kNone;

  // A movement needs `was_armed` too, since a request from before the arming rests on old evidence.
  const bool may_move =
      was_armed && is_armed_ && device.is_current && !demand.has_artefact && demand.is_enabled;
  if (!may_move || !is_movement(demand.request) || !is_legal(options_.kind, demand.request))
    return Command::kNone;
  motion_ = Motion::kStarting;
  movement_ = demand.request;
  began_s_ = time_s;
  return movement_;
}

// Advances `motion_`, and returns a fault if the device does not do what it was told.
FaultSet Supervisor::track_motion(double time_s, const DeviceReport& device) {
  const bool stands = device.state == DeviceState::kStanding;
  const double elapsed_s = time_s - began_s_;
  if (device.state == DeviceState::kFault) return {};
  if (motion_ == Motion::kStill) return stands ? FaultSet() : Fault::kUncommanded;
  if (motion_ == Motion::kStopping) {
    if (stands && device.is_current) motion_ = Motion::kStill;
    return !stands && elapsed_s > options_.max_stop_s ? Fault::kNotObeyed : FaultSet();
  }
  if (motion_ == Motion::kStarting && stands)
    return elapsed_s > options_.max_start_s ? Fault::kNotObeyed : FaultSet();

  motion_ = Motion::kMoving;
  if (stands || device.state == DeviceState::kStopping) {
    // A step ends by itself. If a walk does, something else stopped it, and it must not restart.
    if (movement_ == Command::kStart) return Fault::kUncommanded;
    if (stands) motion_ = Motion::kStill;
  } else if (device.state != state_during(movement_)) {
    return Fault::kWrongReply;
  }
  return !stands && elapsed_s > options_.max_movement_s ? Fault::kWalkTooLong : FaultSet();
}

Command Supervisor::stop(double time_s) {
  if (motion_ != Motion::kStopping) began_s_ = time_s;
  motion_ = Motion::kStopping;
  last_stop_s_ = time_s;
  return Command::kStop;
}

}  // namespace ambula
