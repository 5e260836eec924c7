// Several parts of training must agree on these constants.
#pragma once

#include <cstddef>

namespace ambula {

// A generic model has dozens of recordings, and a fit for each would take hours.
inline constexpr size_t kMaxTrainingFolds = 6;

// A count of two or three false starts is often twice the true rate, so a counted rate is
// multiplied by this before it is compared with the budget.
inline constexpr double kCountedRateWeight = 0.5;

// A fitted stop threshold lies at least this far below the start threshold.
inline constexpr double kMinThresholdGap = 0.01;

// Training prefers to smooth the log odds with this time constant, which is usually the best.
inline constexpr double kPreferredSmoothingS = 1.1;

// This is the highest `alpha` that a recipe may have, and a model's recipe must load again.
inline constexpr double kMaxSmoothingAlpha = 0.999;

}  // namespace ambula
