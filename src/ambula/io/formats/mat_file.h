// MATLAB files of version 5 and 7.3.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "ambula/io/formats/sample_type.h"

struct matvar_t;  // NOLINT(readability-identifier-naming): matio's name.

namespace ambula {

// A variable or a part of one. Asking a missing value for anything gives nothing.
class MatValue {
 public:
  MatValue() = default;
  explicit MatValue(std::shared_ptr<matvar_t> variable) : variable_(std::move(variable)) {}

  explicit operator bool() const { return variable_ != nullptr; }
  size_t size() const;
  size_t n_rows() const;
  // Of one element of a struct array.
  MatValue field(const char* name, size_t index = 0) const;

  // The elements' type, and their bytes in column-major order, if they are real numbers.
  std::optional<std::pair<SampleType, const char*>> numbers() const;
  std::optional<double> number() const;
  // Characters, or a number written out.
  std::string text() const;
  bool is_text() const;

 private:
  std::shared_ptr<matvar_t> variable_;
};

// The variables of those names, whose structs may lack any field but `fields`. An InputError if the
// file cannot be opened.
std::vector<MatValue> read_mat(const std::string& path, std::span<const char* const> names,
                               std::span<const char* const> fields);

}  // namespace ambula
