// Looks up the parts of a recording among a MATLAB file's variables, by their usual names.
#pragma once

#include <string>
#include <vector>

#include "ambula/io/formats/mat_file.h"

namespace ambula {

// A scope is a list of named values, together with the fields of those that are structs.
class MatScope {
 public:
  explicit MatScope(std::vector<NamedMatValue> variables);

  // Returns the first value that is not empty and has one of `names`, which are tried in order. A
  // name may be a path, such as "mrk.pos". Case is ignored.
  MatValue find(std::initializer_list<std::string_view> names) const;
  // Returns that value's numbers.
  std::vector<double> numbers(std::initializer_list<std::string_view> names) const;
  // Each name is the whole path from a variable, in lower case.
  const std::vector<NamedMatValue>& values() const { return values_; }

 private:
  std::vector<NamedMatValue> values_;
};

}  // namespace ambula
