// The file that adapts the line protocol to a lab's own device. See docs/devices.md.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "ambula/control/supervisor.h"

namespace ambula {

inline constexpr int kDeviceConfigVersion = 1;
// No file may give a device longer than this to start or to stop.
inline constexpr double kLongestDeviceDelayS = 30;

// The text of each Command and DeviceState on the wire. That of Command::kNone is the heartbeat.
struct Words {
  Words();

  const std::string& operator[](Command command) const {
    return commands[static_cast<size_t>(command)];
  }
  const std::string& operator[](DeviceState state) const {
    return states[static_cast<size_t>(state)];
  }
  // These return nullopt for an unknown word.
  std::optional<Command> command_of(std::string_view word) const;
  std::optional<DeviceState> state_of(std::string_view word) const;

  std::array<std::string, kCommandWords.size()> commands;
  std::array<std::string, kStateWords.size()> states;
  bool takes_arguments = false;  // Fields such as "angle_deg=45" may follow a command.
};

struct DeviceConfig {
  std::optional<DeviceKind> kind;  // If set, a protocol that this kind cannot follow is refused.
  unsigned baud = 115200;
  Words words;
  // The file's [options], for a registered device. See DeviceType::options.
  std::map<std::string, std::string> options;

  std::string profile;  // See device_profile(). A simulated device then has its delays.
  // A device that takes longer is the fault kNotObeyed.
  double start_within_s = SupervisorOptions{}.max_start_s;
  double stop_within_s = SupervisorOptions{}.max_stop_s;
  // Opening its port restarts an Arduino, and each byte keeps a Mega in its bootloader for 5 s
  // more. So nothing is sent for this long.
  double silent_for_s = 2;
};

// Returns the defaults for an empty path. A profile's name stands for a file that gives only that
// profile. Throws InputError, with the line, for an invalid file.
DeviceConfig load_device_config(const std::string& path);

}  // namespace ambula
