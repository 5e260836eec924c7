// This says what the simulated person does when nobody cues them, and how their recordings are
// marked.
#pragma once

#include <array>
#include <string_view>

#include "ambula/core/random.h"
#include "ambula/simulation/simulated_person.h"

namespace ambula {

// Every simulated recording begins with a zero-length event that has this label.
inline constexpr std::string_view kSimulatedLabel = "simulated";

// Returns a uniform draw, rounded to 1/8 s. Eighths add up without rounding, and print exactly in
// three decimals.
double draw_duration_s(Random& random, double shortest_s, double longest_s);

// Returns a "rest" event of 8 to 16 s from `onset_s`, and the "move" event of 6 to 10 s after it.
std::array<Event, 2> draw_free_trial(double onset_s, Random& random);

// "move" and "feet" give kFeet, "hands" gives kHands, and any other label gives kRest. Note that
// imagery_for_class() gives kFeet for a name that it does not know.
Imagery imagery_for(std::string_view label);

}  // namespace ambula
