#pragma once

namespace ambula {

// A window that overruns a span by no more than this still counts as inside it, which allows for
// rounding errors in the times.
inline constexpr double kSpanToleranceS = 1e-6;

}  // namespace ambula
