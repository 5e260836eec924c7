// The interface to an exoskeleton, a wheelchair or an arm. To add one, implement Device, and give
// it to a Loop or to register_device(). examples/extend shows both.
#pragma once

#include <optional>
#include <string>

#include "ambula/control/supervisor.h"

namespace ambula {

// Hardware that moves a person. Only SupervisedDevice sends and polls, so every command has
// passed the supervisor.
//
// No method may wait or throw: report trouble in DeviceReport::faults. A live run calls a device
// from several threads, but never from two at once.
//
// `time_s` never goes back. In a real-time run it is the time since the run began. Otherwise it is
// the time of the samples, and a Loop's first poll() is at minus infinity.
class Device {
 public:
  virtual ~Device() = default;

  // Sends a command, which is never kNone. A movement command comes once, while the device stands.
  // STOP may come in any state, and may be repeated.
  virtual void send(double time_s, Command command) = 0;
  // Returns the device's latest state, and any faults of the device or its link. It should also
  // send the hardware's heartbeat, since the hardware must stop by itself when these calls cease. A
  // real-time run polls about every 5 ms.
  virtual DeviceReport poll(double time_s) = 0;

  // Returns the distance walked, or nullopt if the device does not report it.
  virtual std::optional<double> position_m() const { return {}; }
  // Returns a phrase for the user about the last fault that poll() reported. It may be empty.
  virtual std::string fault_detail() const { return ""; }
  // True once the link is broken for good. A run with an operator may then open it again.
  virtual bool is_link_lost() const { return false; }
  // True if the device says that it moves nobody. Only the study's records use this: every check of
  // safety applies all the same.
  virtual bool claims_simulation() const { return false; }

  // If this is true, a movement that has arguments comes through send_with(), and else without them
  // through send(). `arguments` are fields with spaces between them, such as "angle_deg=45".
  virtual bool takes_arguments() const { return false; }
  virtual void send_with(double time_s, Command command, std::string_view /*arguments*/) {
    send(time_s, command);
  }
};

}  // namespace ambula
