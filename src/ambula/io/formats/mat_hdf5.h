// MATLAB's version 7.3, which is HDF5. matio searches the whole file for each element of a struct
// array, and so takes minutes over an EEGLAB data set. This reads only what is asked for.
#pragma once

#include <span>
#include <string>
#include <vector>

struct matvar_t;  // NOLINT(readability-identifier-naming): matio's name.

namespace ambula {

// Returns each named variable, or null where it is missing. The caller frees them with Mat_VarFree.
// Structs get only `fields`, or all if that is empty. Throws an InputError if the file cannot be
// opened. This is not thread-safe; read_mat() is.
std::vector<matvar_t*> read_mat_hdf5(const std::string& path, std::span<const char* const> names,
                                     std::span<const char* const> fields);

struct Hdf5Variable {
  std::string name;
  matvar_t* value = nullptr;
};

// Does the same, and reads all of the file's variables if `names` is empty.
std::vector<Hdf5Variable> read_mat_hdf5_variables(const std::string& path,
                                                  std::span<const char* const> names,
                                                  std::span<const char* const> fields);

}  // namespace ambula
