#pragma once

#include <span>

namespace ambula {

// Two crystals differ by less than this share, and so do a stated and a measured rate that agree.
inline constexpr double kCrystalShare = 0.003;

// Returns the usual step between time stamps, in their unit, or 0 if they do not advance. Gaps,
// resets, jitter and NaN do not count. `expected` is the step that the file states, or 0.
// `seconds_per_unit` is 0 if it is unknown.
double usual_period(std::span<const double> stamps, double expected, double seconds_per_unit);

}  // namespace ambula
