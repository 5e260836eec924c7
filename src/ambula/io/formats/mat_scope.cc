#include "ambula/io/formats/mat_scope.h"

#include <algorithm>
#include <utility>

#include "ambula/core/text.h"
#include "ambula/io/limits.h"

namespace ambula {

// The values are in order of depth, so a variable is found before a field of the same name.
MatScope::MatScope(std::vector<NamedMatValue> variables) : values_(std::move(variables)) {
  constexpr int kMaxDepth = 2;
  for (NamedMatValue& variable : values_) variable.name = lower_case(variable.name);
  for (size_t i = 0; i < values_.size(); ++i) {
    // FieldTrip keeps a continuous signal in the only cell of an array.
    if (const MatValue only = values_[i].value.cell(0);
        values_[i].value.size() == 1 && only.numbers())
      values_[i].value = only;
    const NamedMatValue parent = values_[i];
    if (parent.value.size() != 1 || std::ranges::count(parent.name, '.') >= kMaxDepth) continue;
    for (NamedMatValue& field : parent.value.fields())
      values_.push_back({parent.name + "." + lower_case(field.name), std::move(field.value)});
  }
}

MatValue MatScope::find(std::initializer_list<std::string_view> names) const {
  for (const std::string_view name : names) {
    const std::string ending = "." + lower_case(name);
    for (const auto& [path, value] : values_) {
      if (("." + path).ends_with(ending) && value.size() > 0) return value;
    }
  }
  return {};
}

std::vector<double> MatScope::numbers(std::initializer_list<std::string_view> names) const {
  return find(names).doubles(kMaxEvents);
}

}  // namespace ambula
