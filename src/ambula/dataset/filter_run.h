#pragma once

#include <string>
#include <vector>

#include "ambula/dataset/dataset.h"

namespace ambula {

// Reads a recording to its end and filters it into `run`, as the loop would with the recipe and the
// rate of `data`. Returns one WindowEnd for each sample after resampling, and appends to
// `warnings`. Throws an InputError if the recording does not fit the recipe.
std::vector<WindowEnd> filter_run(RecordingReader& reader, const Dataset& data, Run& run,
                                  std::vector<std::string>& warnings);

}  // namespace ambula
