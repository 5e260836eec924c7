// Looks up the parts of a recording among a MATLAB file's variables, by their usual names.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/io/formats/mat_file.h"

namespace ambula {

struct MatEntry {
  std::string path;  // This leads from a variable through its fields, as in "data.hdr.Fs".
  MatValue value;
  // The value belongs to one element of an array of runs, and is not shared with the others.
  bool is_of_element = false;
  // This counts the steps through structs between the signal and the value.
  size_t distance = 0;

  std::string_view name() const { return std::string_view(path).substr(path.rfind('.') + 1); }
  // This is the path up to the name, with its last dot.
  std::string_view parent() const { return std::string_view(path).substr(0, path.rfind('.') + 1); }
  // Returns whether the path is `ending`, or ends with a dot and that. Case is ignored.
  bool ends_with(std::string_view ending) const;
  bool is_within(std::string_view other_path) const;
  // Returns whether the value is several structs or matrices, which may be runs or trials.
  bool is_array() const;
};

// A scope is a list of named values, together with the fields of those that are structs.
class MatScope {
 public:
  explicit MatScope(std::vector<NamedMatValue> variables);

  // Returns the scope in which one element stands in for `array`. So it does for other cell arrays
  // of that length, since a file may keep its runs' markers in an array beside them.
  MatScope with_element(const MatEntry& array, size_t index) const;
  // Returns the scope as it is seen from the signal at `path`, with the nearest values first. It
  // lacks the signal, and whatever is within `foreign_paths`. If the signal is "x_train", "y_train"
  // is also found as "y".
  MatScope seen_from(const std::string& path, std::span<const std::string> foreign_paths) const;
  // Returns the values that are of an element, or else those that are not.
  MatScope part(bool is_of_element) const;

  // Returns the first value that is not empty and has one of `names`, which are tried in order. A
  // name may be a path, such as "mrk.pos". Case is ignored.
  MatValue find(std::initializer_list<std::string_view> names) const;
  // Returns that value's numbers.
  std::vector<double> numbers(std::initializer_list<std::string_view> names) const;
  const std::vector<MatEntry>& entries() const { return entries_; }

 private:
  MatScope() = default;
  void add_fields(size_t first);

  std::vector<MatEntry> entries_;
};

// Returns an element of a cell array, or of a struct array as a struct of its own.
MatValue element_of(const MatValue& array, size_t index);

}  // namespace ambula
