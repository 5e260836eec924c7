// How a lab's own device is spoken to. See docs/devices.md.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "ambula/control/command.h"

namespace ambula {

inline constexpr int kDeviceConfigVersion = 1;

// The word of each Command and DeviceState on the wire. That of Command::kNone is the heartbeat.
struct Words {
  Words();

  const std::string& operator[](Command command) const {
    return commands[static_cast<size_t>(command)];
  }
  const std::string& operator[](DeviceState state) const {
    return states[static_cast<size_t>(state)];
  }
  std::optional<Command> command_of(std::string_view word) const;
  std::optional<DeviceState> state_of(std::string_view word) const;

  std::array<std::string, kCommandWords.size()> commands;
  std::array<std::string, kStateWords.size()> states;
};

struct DeviceConfig {
  std::optional<DeviceKind> kind;
  unsigned baud = 115200;
  Words words;
  std::map<std::string, std::string> options;  // For a device of a lab's own. See DeviceType.
};

// An empty path gives the defaults. An InputError names the line.
DeviceConfig load_device_config(const std::string& path);

}  // namespace ambula
