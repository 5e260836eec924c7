// All calls of the HDF5 library. A damaged file can crash it, so only a child process makes them.
#pragma once

#include <cstdint>
#include <cstdio>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/json.h"

namespace ambula {

struct Hdf5Walk {
  std::string path;
  std::vector<std::string> names;       // The variables to read, or none for all.
  std::span<const char* const> fields;  // The fields to read of each struct, or none for all.
  uint64_t room_bytes = 0;
};

// Returns {names, values, is_too_large}, or null for a damaged file. A value is null if it is
// missing, {class, type, dims} for an array, {cells} for a cell array, and {names, fields} for a
// struct, where each field has a value for each element. The arrays' numbers go to `samples`, in
// the order of the values.
Json walk_mat_hdf5(const Hdf5Walk& walk, std::FILE* samples);

}  // namespace ambula
