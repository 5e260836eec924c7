#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

struct Tensor {
  std::vector<size_t> shape;
  std::vector<double> values;  // Row-major.

  bool operator==(const Tensor&) const = default;
};

// Named arrays and texts: the content of a safetensors file.
struct Tensors {
  std::map<std::string, Tensor> arrays;
  std::map<std::string, std::string> metadata;

  // An InputError if the array is missing.
  const Tensor& at(const std::string& name) const;
  // An InputError, too, if it has another shape or a value that is not finite.
  const std::vector<double>& values(const std::string& name,
                                    const std::vector<size_t>& shape) const;

  bool operator==(const Tensors&) const = default;
};

// Arrays are written as F64; F32 is read too.
std::string to_safetensors(const Tensors& tensors);
Tensors parse_safetensors(std::string_view bytes);

// Whether a file that starts with these bytes (nine are enough) is laid out as safetensors.
bool looks_like_safetensors(std::string_view head);

}  // namespace ambula
