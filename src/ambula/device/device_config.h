// The file that adapts the line protocol to a lab's own device. See docs/devices.md.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "ambula/control/command.h"

namespace ambula {

inline constexpr int kDeviceConfigVersion = 1;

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
};

struct DeviceConfig {
  std::optional<DeviceKind> kind;  // If set, a protocol that this kind cannot follow is refused.
  unsigned baud = 115200;
  Words words;
  // The file's [options], for a registered device. See DeviceType::options.
  std::map<std::string, std::string> options;
};

// Returns the defaults for an empty path. Throws InputError, with the line, for an invalid file.
DeviceConfig load_device_config(const std::string& path);

}  // namespace ambula
