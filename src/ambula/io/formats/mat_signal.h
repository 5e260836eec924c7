// Finds the signal among a MATLAB file's values, and the runs that it is stored in.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "ambula/io/formats/mat_scope.h"

namespace ambula {

struct MatRun {
  // This is one array of samples, or a vector for each channel.
  std::vector<MatEntry> arrays;
  MatScope scope;  // It is seen from the signal, and holds nothing of another signal's.
  // The run is this element of an array with so many.
  size_t index = 0;
  size_t count = 1;
};

// Calls `take` with each run of the signal, which is the largest array of numbers, unless `wanted`
// names others or their structs, with commas between them. The elements of a cell or struct array
// are runs. Warns of other arrays that could be the signal, and throws an InputError if none is.
void for_each_mat_run(const MatScope& file, const std::string& wanted,
                      std::vector<std::string>& warnings,
                      const std::function<void(const MatRun&)>& take);

}  // namespace ambula
