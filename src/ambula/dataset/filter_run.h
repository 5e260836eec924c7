#pragma once

#include <string>
#include <vector>

#include "ambula/dataset/dataset.h"

namespace ambula {

// Filters a recording into `run`, as the loop would with the recipe and the rate of `data`. Gives
// the window that ends at each sample.
std::vector<WindowEnd> filter_run(RecordingReader& reader, const Dataset& data, Run& run,
                                  std::vector<std::string>& warnings);

}  // namespace ambula
