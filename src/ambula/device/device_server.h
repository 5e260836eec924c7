// The device's side of the line protocol, for rehearsals and tests.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>

#include "ambula/device/device_config.h"
#include "ambula/device/simulated_device.h"
#include "ambula/net/connection.h"

namespace ambula {

enum class Misbehaviour {
  kNone,
  kSilent,
  kGarbage,
  kWrongNumber,
  kError,
  kFault,
  kIgnoreStop,
  kRunAway,
  kHalt,
  kDisconnect
};
inline constexpr std::array<std::string_view, 10> kMisbehaviourNames{
    "none",  "silent",      "garbage",  "wrong-number", "error",
    "fault", "ignore-stop", "run-away", "halt",         "disconnect"};

// Told each command that comes, each new state, and "TIMEOUT" when a failed heartbeat stops it.
using DeviceLog = std::function<void(double time_s, std::string_view what)>;

class DeviceServer {
 public:
  DeviceServer(const SimulatedDeviceOptions& options, Words words, DeviceLog log);

  // The reply with its line end, or nothing.
  std::string answer(double time_s, std::string_view line);
  // Stops the device if no line has come in time. Gives its state.
  DeviceState tick(double time_s);
  // Holds until the next call.
  void misbehave(double time_s, Misbehaviour how);

  // Answers what comes within a few milliseconds. Resets `link` when it is lost.
  void serve(std::optional<Connection>& link, const std::function<double()>& now_s);

 private:
  SimulatedDevice device_;
  Words words_;
  DeviceLog log_;
  Misbehaviour how_ = Misbehaviour::kNone;
  DeviceState logged_ = DeviceState::kStanding;
  std::optional<double> last_line_s_;
  std::string incoming_;
};

}  // namespace ambula
