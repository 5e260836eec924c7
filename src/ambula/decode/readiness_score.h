// How well a detector's output is timed to a movement, after Pastore et al.
#pragma once

#include <array>
#include <optional>

#include "ambula/decode/decoder.h"

namespace ambula {

// The share of movements in which the detector said yes, at each time of a Sweep.
using DetectionCurve = std::array<double, kSweepLength>;

// From -1 to 1. It rewards the half second before the onset, and punishes what is far from it.
double readiness_score(const DetectionCurve& curve);

// The first of five points in a row that are above 0.5.
inline constexpr size_t kDetectionPoints = 5;
std::optional<double> detection_time_s(const DetectionCurve& curve);

}  // namespace ambula
