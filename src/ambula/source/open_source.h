// The registry of sources. The flags, their help and completion, and the console's form are made
// from it.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "ambula/net/scheme.h"
#include "ambula/source/lsl_source.h"
#include "ambula/source/nic.h"

namespace ambula {

struct SourceOptions {
  ReadOptions reading;
  PersonOptions person;
  LslOptions lsl;  // Its `markers` also names the topic of a ROS source's events.
  NicLayout nic;
  bool is_real_time = true;  // If false, a source that is not live runs as fast as it is pulled.
  // The values of each SourceOption that has no `apply`, by name. Those not given are absent.
  std::map<std::string, std::string> given;
};

// An option of one kind of source. It becomes a flag, and a field of the console's form.
struct SourceOption {
  std::string name;                  // In snake case. Kinds that share a name share the flag.
  std::string label;                 // The field's label in the console.
  std::string help;                  // The flag's help text.
  std::string placeholder;           // What the console's field shows while it is empty.
  std::vector<std::string> choices;  // If there are any, the first is the default.
  // Stores a value in its member of `options`. If null, the value goes into SourceOptions::given.
  void (*apply)(const std::string& value, SourceOptions& options) = nullptr;
  // The console keeps a file inside the study, and a serial port inside /dev.
  enum class Kind { kText, kFile, kSerialPort };
  Kind kind = Kind::kText;
};

struct SourceType {
  AddressScheme scheme;
  // Connects, or throws InputError. `place` is what follows the colon in the address. A live source
  // gives names and units as its amplifier does, and open_source() normalises them.
  std::function<std::unique_ptr<Source>(const std::string& place, const SourceOptions& options)>
      open;
  std::vector<SourceOption> options;

  // It delivers samples at its own pace, as an amplifier does. Other sources deliver on demand.
  bool is_live = true;
  bool is_simulated = false;  // It is the simulated person, and heeds SourceOptions::person.
  bool is_file = false;       // Its place is the path of a recording.
  bool has_eeg = true;
  // If false, the user must give its channels' names, and may give its rate.
  bool describes_itself = true;
  bool is_on_ros = false;   // A run with it also publishes its predictions and events on ROS.
  bool is_on_ros2 = false;  // It does so on ROS 2.
  // If set, it searches for about a second for such sources. It may throw InputError.
  std::function<std::vector<FoundPlace>()> find;
};

// Returns the built-in and the registered types. register_source() invalidates the span.
std::span<const SourceType> source_types();

// Adds a program's own source. Call it before any other thread uses sources. Throws InputError if
// the scheme is taken.
void register_source(SourceType type);

// Throws an InputError that lists the valid forms, if the address has none of them.
const SourceType& source_type(const std::string& address);

// Returns SourceType::is_live. An address of no known form counts as live.
bool is_live_source(const std::string& address);

// Stores `value` in `options`, unless it is empty. Throws InputError if the option has choices, and
// `value` is none of them.
void set_source_option(const SourceOption& option, const std::string& value,
                       SourceOptions& options);

// Connects to an address such as "lsl:EEG", and never returns null. Voltages come in microvolts.
// Throws InputError if the source cannot be opened.
std::unique_ptr<Source> open_source(const std::string& address, const SourceOptions& options = {});

}  // namespace ambula
