#pragma once

#include "ambula/control/command.h"
#include "ambula/control/fault.h"

namespace ambula {

struct SupervisorOptions {
  DeviceKind kind = DeviceKind::kExoskeleton;
  double max_movement_s = 120;
  double max_start_s = 3;  // From a movement command until the device reports it.
  double max_stop_s = 5;   // From STOP until the device stands.
};

enum class Arming { kKeep, kArm, kDisarm };

// What the rest of the program asks and knows. Each field holds for one update only.
struct Demand {
  Command request = Command::kNone;
  FaultSet faults;
  bool has_artefact = false;
  Arming arming = Arming::kKeep;
  bool is_enabled = true;  // False while a run's enabling switch is not held.
};

// What the device itself says.
struct DeviceReport {
  DeviceState state = DeviceState::kFault;
  bool is_current = true;  // False while a command awaits its reply: `state` may be from before.
  FaultSet faults;
};

// Decides every command. It reads no clock and knows no decoder, so a test is a timeline.
class Supervisor {
 public:
  // Starts disarmed.
  explicit Supervisor(const SupervisorOptions& options = {}) : options_(options) {}

  Command update(double time_s, const Demand& demand, const DeviceReport& device);

  bool is_armed() const { return is_armed_; }
  // Every fault since the last arming.
  FaultSet latched() const { return latched_; }
  // Those that held at the last update.
  FaultSet present() const { return present_; }
  // The device stands, and no command is under way.
  bool is_still() const { return motion_ == Motion::kStill; }

 private:
  // A device may report STANDING for a moment after a movement command: that is kStarting.
  enum class Motion { kStill, kStarting, kMoving, kStopping };

  FaultSet follow(double time_s, const DeviceReport& device);
  Command stop(double time_s);

  SupervisorOptions options_;
  bool is_armed_ = false;
  FaultSet latched_;
  FaultSet present_;
  Motion motion_ = Motion::kStill;
  Command movement_ = Command::kNone;  // The last one sent.
  double began_s_ = 0;                 // Of that movement, or of stopping.
  double last_stop_s_ = 0;
};

}  // namespace ambula
