// The registry of sources. The flags, their help and completion, and the console's form follow it.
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
  bool is_real_time = true;  // Only a source that is not live can do without.
  // The values of each SourceOption that has no `apply`, by name. Those not given are absent.
  std::map<std::string, std::string> given;
};

// An option of one kind of source. It becomes a flag, and a field of the console's form.
struct SourceOption {
  std::string name;                  // In snake case. Kinds that share a name share the flag.
  std::string label;                 // In the console.
  std::string help;                  // Of the flag.
  std::string placeholder;           // What the console's field shows while it is empty.
  std::vector<std::string> choices;  // If there are any, the first is the default.
  // Puts a value in its typed place. Null leaves it in SourceOptions::given.
  void (*apply)(const std::string& value, SourceOptions& options) = nullptr;
};

struct SourceType {
  Scheme scheme;
  // Connects to the place of an address, or throws an InputError. A live source gives names and
  // units as its amplifier does, and open_source() normalises them.
  std::function<std::unique_ptr<Source>(const std::string& place, const SourceOptions& options)>
      open;
  std::vector<SourceOption> options;

  bool is_live = true;        // It keeps its own time. The others can be paced, or run at once.
  bool is_simulated = false;  // It is the simulated person, and heeds SourceOptions::person.
  bool is_file = false;       // Its place is the path of a recording.
  bool has_eeg = true;
  bool describes_itself =
      true;                // Else the user must give its channels' names, and may give its rate.
  bool is_on_ros = false;  // A run with it publishes there too.
};

std::span<const SourceType> source_types();

// Adds a program's own source. Call it before any other thread uses sources.
void register_source(SourceType type);

// Throws an InputError that lists the valid forms, if the address has none of them.
const SourceType& source_type(const std::string& address);

// Also true for an address of no known form.
bool is_live_source(const std::string& address);

// Throws an InputError if `value` is none of the option's choices. An empty one changes nothing.
void set_source_option(const SourceOption& option, const std::string& value,
                       SourceOptions& options);

// Throws an InputError that names the address.
std::unique_ptr<Source> open_source(const std::string& address, const SourceOptions& options = {});

}  // namespace ambula
