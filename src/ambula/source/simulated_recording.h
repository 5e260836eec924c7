// A simulated person who follows a protocol, read like any other recording.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/random.h"
#include "ambula/io/recording.h"
#include "ambula/source/simulated_person.h"

namespace ambula {

// The label of the zero-length event that begins every simulated recording.
inline constexpr std::string_view kSimulatedLabel = "simulated";

inline constexpr std::array<std::string_view, 3> kScriptNames{"calibration", "hands-feet", "free"};

struct SimulationOptions {
  PersonOptions person;
  std::string protocol = "calibration";  // Or "hands-feet" or "free".
  size_t n_trials = 20;                  // Of each class; "free" has one more rest, to end on.
};

// The recording's events by onset: kSimulatedLabel, then spans that never overlap. The person
// rests outside them. Times are multiples of 1/8 s, and the last span ends on a whole second.
std::vector<Event> simulation_script(const SimulationOptions& options);

// The next rest and the walk after it, as in "free".
std::array<Event, 2> draw_free_trial(double onset_s, Random& random);

// "move" and "feet" give kFeet, "hands" gives kHands, and any other label kRest.
Imagery imagery_for(std::string_view label);

// Makes the samples as they are read, up to the end of the script's last span.
std::unique_ptr<RecordingReader> simulate_recording(const SimulationOptions& options);

}  // namespace ambula
