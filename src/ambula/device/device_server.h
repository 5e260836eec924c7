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

// The faults that the simulated device can be made to show. docs/devices.md describes them.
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

// Is called with each command that arrives and each new state, and with "TIMEOUT" when a missing
// heartbeat stops the device.
using DeviceLog = std::function<void(double time_s, std::string_view what)>;

class DeviceServer {
 public:
  DeviceServer(const SimulatedDeviceOptions& options, Words words, DeviceLog log);

  // Adds the field `simulated=1` to every reply, so that a study does not count its dose as real.
  void claim_simulation() { claims_simulation_ = true; }

  // Handles one line. Returns the reply with its line end, or an empty string if it is silent.
  std::string answer(double time_s, std::string_view line);
  // Stops the device if no line has come in time, and returns its state.
  DeviceState tick(double time_s);
  // Begins a misbehaviour, which lasts until the next call. kDisconnect happens only once.
  void misbehave(double time_s, Misbehaviour how);

  // Waits a few milliseconds for lines, and answers them. Resets `link` when it is lost. Call it in
  // a loop, with or without a link.
  void serve(std::optional<Connection>& link, const std::function<double()>& now_s);

 private:
  SimulatedDevice device_;
  Words words_;
  DeviceLog log_;
  bool claims_simulation_ = false;
  Misbehaviour how_ = Misbehaviour::kNone;
  DeviceState logged_ = DeviceState::kStanding;
  std::optional<double> last_line_s_;
  std::string incoming_;
};

}  // namespace ambula
