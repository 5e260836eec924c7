#pragma once

#include <vector>

#include "ambula/model/dataset.h"

namespace ambula {

// Indices of trials. Each trial is tested in exactly one fold.
struct Fold {
  std::vector<size_t> train;
  std::vector<size_t> test;
};

// Leaves one run out; a single run is cut into up to five contiguous groups of whole trials. No
// training window shares a sample with a window in a test trial's stretch.
std::vector<Fold> make_folds(const Dataset& data);

// The decisions from a trial's onset to the next trial's. Together, stretches cover their run.
struct Stretch {
  double from_s = 0;  // Exclusive.
  double to_s = 0;
};
Stretch stretch_of(const Dataset& data, size_t trial);

}  // namespace ambula
