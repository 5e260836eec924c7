#pragma once

#include <cstdint>
#include <vector>

#include "ambula/dataset/dataset.h"

namespace ambula {

// Indices of trials. Each trial is tested in exactly one fold.
struct Fold {
  std::vector<size_t> train;
  std::vector<size_t> test;
};

// Leaves one run out; a single run is cut into up to five contiguous groups of whole trials. No
// training window shares a sample with a window in a test trial's stretch.
// With more than `max_folds` runs, consecutive runs share a fold.
std::vector<Fold> make_folds(const Dataset& data, size_t max_folds = SIZE_MAX);

// The first `share` of each class's trials among these, rounded up.
std::vector<size_t> earliest_trials(const Dataset& data, std::span<const size_t> trials,
                                    double share);

// The decisions from a trial's onset to the next trial's. Together, stretches cover their run.
struct Stretch {
  double from_s = 0;  // Exclusive.
  double to_s = 0;
};
Stretch stretch_of(const Dataset& data, size_t trial);

}  // namespace ambula
