#pragma once

#include <cstdint>
#include <vector>

#include "ambula/dataset/dataset.h"

namespace ambula {

// Both members are indices into Dataset::trials. Each trial is tested in exactly one fold.
struct Fold {
  std::vector<size_t> train;
  std::vector<size_t> test;
};

// Makes folds that each hold out one run. With more than `max_folds` runs, consecutive runs share a
// fold. A run with under three trials a class joins another. A single run is cut into up to five
// contiguous groups of whole trials. No training window shares a sample with a window in a test
// trial's Stretch. Throws an InputError if a fold would have no training trial of some class.
std::vector<Fold> make_folds(const Dataset& data, size_t max_folds = SIZE_MAX);

// Returns the first `share` (from 0 to 1) of each class's trials among `trials`, rounded up.
std::vector<size_t> earliest_trials(const Dataset& data, std::span<const size_t> trials,
                                    double share);

// A trial's stretch lasts from its onset to the next trial's. The first and the last of a run reach
// to minus and plus infinity, so the stretches cover their run.
struct Stretch {
  double from_s = 0;  // A decision at exactly this time belongs to the stretch before.
  double to_s = 0;
};
Stretch stretch_of(const Dataset& data, size_t trial);

}  // namespace ambula
