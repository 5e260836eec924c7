#pragma once

#include "ambula/control/command.h"
#include "ambula/control/fault.h"

namespace ambula {

struct SupervisorOptions {
  DeviceKind kind = DeviceKind::kExoskeleton;
  double max_movement_s = 120;  // A longer movement is the fault kWalkTooLong.
  double max_start_s = 3;       // The device must report a movement this soon after its command.
  double max_stop_s = 5;        // The device must stand this soon after STOP.
};

enum class Arming { kKeep, kArm, kDisarm };

// The input of one update: what is requested, and the faults that were found outside the device. No
// field carries over to the next update.
struct Demand {
  Command request = Command::kNone;
  FaultSet faults;
  bool has_artefact = false;
  Arming arming = Arming::kKeep;
  bool is_enabled = true;  // False while a run's enabling switch is not held.
  // Fields such as "angle_deg=45", which go with the requested movement. They are not copied.
  std::string_view arguments;
};

// What the device reports about itself.
struct DeviceReport {
  DeviceState state = DeviceState::kFault;
  bool is_current = true;  // False while a command awaits its reply: `state` may be from before.
  FaultSet faults;
  // A device whose feet must take turns names the step that it cannot take next.
  Command barred_step = Command::kNone;
};

// Decides every command that a device is sent. It reads no clock and knows no decoder, so a test
// can drive it with a list of timed events. It does not allocate or throw, and is not thread-safe.
//
// A movement is commanded only while the supervisor is armed and the device stands. Any fault sends
// STOP and disarms, and stays latched until the next arming.
class Supervisor {
 public:
  // The supervisor begins disarmed.
  explicit Supervisor(const SupervisorOptions& options = {}) : options_(options) {}

  // Returns the command to send now, or kNone. A request to arm succeeds only if no fault holds and
  // the device stands. Times must not go back.
  Command update(double time_s, const Demand& demand, const DeviceReport& device);

  bool is_armed() const { return is_armed_; }
  // Returns every fault since the last arming.
  FaultSet latched() const { return latched_; }
  // Returns the faults that held at the last update.
  FaultSet present() const { return present_; }
  // True if the device stands, and no command is under way.
  bool is_still() const { return motion_ == Motion::kStill; }

 private:
  // A device may report STANDING for a moment after a movement command: that is kStarting.
  enum class Motion { kStill, kStarting, kMoving, kStopping };

  FaultSet track_motion(double time_s, const DeviceReport& device);
  Command stop(double time_s);

  SupervisorOptions options_;
  bool is_armed_ = false;
  FaultSet latched_;
  FaultSet present_;
  Motion motion_ = Motion::kStill;
  Command movement_ = Command::kNone;  // The last movement command that was sent.
  double began_s_ = 0;                 // When that movement, or the stopping, began.
  double last_stop_s_ = 0;
};

}  // namespace ambula
