// Fits the threshold of a timed decoder's trigger to a budget of false assists.
//
// The recipe's integrator is run, from a fresh start, over the held-out probabilities of windows
// that last kCueWindowS. There is one window around each movement, from 1.5 s before its onset. The
// others lie at least 2 s from every onset, and begin a quarter of a second apart.
#pragma once

#include "ambula/training/timing.h"

namespace ambula {

// Sets `trigger_curve` and `trigger`, if the integrator is a buffer and there are windows of both
// kinds. `move_probabilities` is [run][decision].
void fit_trigger(const Dataset& data, std::span<const std::vector<double>> move_probabilities,
                 Timing& timing);

}  // namespace ambula
