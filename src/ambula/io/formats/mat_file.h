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

struct NamedMatValue;

// Refers to a variable or a part of one, and shares its memory. A missing value converts to false,
// and its methods return 0 or an empty result.
class MatValue {
 public:
  MatValue() = default;
  explicit MatValue(std::shared_ptr<matvar_t> variable) : variable_(std::move(variable)) {}

  explicit operator bool() const { return variable_ != nullptr; }
  size_t size() const;
  size_t n_rows() const;
  size_t n_dimensions() const;  // This does not count those of length 1 after the second.
  // Returns the length of each side. It is empty if the value is.
  std::vector<size_t> shape() const;
  // Returns a field of element `index` of a struct array, or a missing value if there is none.
  MatValue field(const char* name, size_t index = 0) const;
  // Returns all the fields of that element.
  std::vector<NamedMatValue> fields(size_t index = 0) const;
  // Returns an element of a cell array, or a missing value if there is none.
  MatValue cell(size_t index) const;
  // Returns an element of a struct array as a struct of its own, or else a missing value.
  MatValue struct_at(size_t index) const;

  // Returns the elements' type and their bytes in column-major order, or nothing unless they are
  // real numbers.
  std::optional<std::pair<SampleType, const char*>> numbers() const;
  // Returns the first element, if the elements are real numbers.
  std::optional<double> number() const;
  // Returns the elements if they are real numbers and at most `n_most`, or else none.
  std::vector<double> doubles(size_t n_most) const;
  // Returns the texts of a cell array or the rows of a matrix of characters, on the same terms.
  std::vector<std::string> texts(size_t n_most) const;
  // Returns the characters of a text, or the first number written out, or else "".
  std::string text() const;
  bool is_text() const;

 private:
  std::shared_ptr<matvar_t> variable_;
  std::optional<size_t> element_;  // This is set if the value is one element of a struct array.
};

struct NamedMatValue {
  std::string name;
  MatValue value;
};

// Returns the name and version of the library that reads them, or throws an InputError if this
// build has none.
std::string matlab_library();

// Returns one value for each of `names`, which is missing if the file lacks that variable. Only the
// struct fields listed in `fields` are sure to be read. Throws an InputError if the file is damaged
// or cannot be opened. Calls from several threads run one at a time.
std::vector<MatValue> read_mat(const std::string& path, std::span<const char* const> names,
                               std::span<const char* const> fields);

// Returns every variable with all of its fields, on the same terms.
std::vector<NamedMatValue> read_whole_mat(const std::string& path);

}  // namespace ambula
