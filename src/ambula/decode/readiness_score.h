// Scores of how well a detector's output is timed to a movement's onset, after Pastore et al. (see
// docs/studies/reach.md).
#pragma once

#include <array>
#include <optional>

#include "ambula/decode/decoder.h"

namespace ambula {

// For each time of a Sweep, the curve holds the share of movements in which the detector fired.
using DetectionCurve = std::array<double, kSweepLength>;

// Returns the curve's mean over the 500 ms up to the onset, minus a penalty for the other times:
//   sum(w d^4 curve) / sum(d^4),
// where d is the time's distance from those 500 ms, and w is 0.75 before them and 0.25 after. The
// score lies between -1 and 1, and is 1 for a perfect detector.
double readiness_score(const DetectionCurve& curve);

// A detection is this many points of the curve in a row that are above 0.5.
inline constexpr size_t kDetectionPoints = 5;
// Returns when the first detection begins, relative to the onset. It is empty if there is none.
std::optional<double> detection_time_s(const DetectionCurve& curve);

}  // namespace ambula
