#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

struct Tensor {
  std::vector<size_t> shape;
  std::vector<double> values;  // The values are in row-major order.

  bool operator==(const Tensor&) const = default;
};

// Holds the content of a safetensors file: named arrays and named texts.
struct Tensors {
  std::map<std::string, Tensor> arrays;
  std::map<std::string, std::string> metadata;

  // Throws an InputError if the array is missing.
  const Tensor& at(const std::string& name) const;
  // Throws an InputError if the array is missing, has another shape, or has a non-finite value.
  const std::vector<double>& values(const std::string& name,
                                    const std::vector<size_t>& shape) const;

  bool operator==(const Tensors&) const = default;
};

// Returns the bytes of a safetensors file, with every array as F64.
std::string to_safetensors(const Tensors& tensors);
// Reads arrays of F64 or F32. Throws an InputError for any other type, or for a damaged file.
Tensors parse_safetensors(std::string_view bytes);

// Returns whether a file with these first bytes is laid out as safetensors. Nine bytes are enough.
bool looks_like_safetensors(std::string_view head);

}  // namespace ambula
