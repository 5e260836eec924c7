// The simulated person follows a script, and is read like any other recording. A script is a
// protocol whose timeline is known beforehand, so it needs no engine and no device.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ambula/core/embedded_file.h"
#include "ambula/io/recording.h"
#include "ambula/protocol/protocol.h"
#include "ambula/simulation/self_paced.h"

namespace ambula {

// Returns the files of protocols/simulated/. In a simulation, each replaces the shipped protocol of
// its name, which needs a real person's time or a model.
std::span<const EmbeddedFile> shipped_stand_ins();

// Works as load_protocol() does, but looks among shipped_stand_ins() first.
Protocol load_protocol_to_simulate(const std::string& name_or_path,
                                   std::span<const std::string> settings = {});

// Sets the count of each kind of trial whose count is not 0. Throws InputError unless `n_trials` is
// from 1 to 100000.
void set_trial_counts(size_t n_trials, Protocol& protocol);

// Makes the samples as they are read, up to the end of the script's last event. Its events begin
// with kSimulatedLabel. Drawn durations are multiples of 1/8 s, and one of them is lengthened so
// that the recording ends on a whole second. Throws an InputError if the protocol is no script.
std::unique_ptr<RecordingReader> simulate_script(const Protocol& script,
                                                 const PersonOptions& person);

inline constexpr std::array<std::string_view, 3> kScriptNames{"calibration", "hands-feet", "free"};

struct SimulationOptions {
  PersonOptions person;
  std::string protocol = "calibration";  // One of kScriptNames.
  size_t n_trials = 20;  // The trials of each class. "free" has one more rest, to end on.
};

// Works as simulate_script() does, for a shipped script.
std::unique_ptr<RecordingReader> simulate_recording(const SimulationOptions& options);

// Returns the events that simulate_recording() would give, without making any samples.
std::vector<Event> simulation_script(const SimulationOptions& options);

}  // namespace ambula
