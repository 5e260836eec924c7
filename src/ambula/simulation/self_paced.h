// What the simulated person does when nobody cues them, and how their recordings are marked.
#pragma once

#include <array>
#include <string_view>

#include "ambula/core/random.h"
#include "ambula/simulation/simulated_person.h"

namespace ambula {

// The label of the zero-length event that begins every simulated recording.
inline constexpr std::string_view kSimulatedLabel = "simulated";

// A uniform draw, rounded to 1/8 s. Eighths add up without rounding, and print in three decimals.
double draw_duration_s(Random& random, double shortest_s, double longest_s);

// The next rest, of 8 to 16 s, and the walk of 6 to 10 s after it.
std::array<Event, 2> draw_free_trial(double onset_s, Random& random);

// "move" and "feet" give kFeet, "hands" gives kHands, and any other label kRest.
Imagery imagery_for(std::string_view label);

}  // namespace ambula
