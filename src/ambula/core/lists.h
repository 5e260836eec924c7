#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <type_traits>
#include <vector>

namespace ambula {

// Returns a vector that holds function(item) for each item. `function` may be a pointer to member.
template <typename Range, typename Function>
auto each(const Range& items, const Function& function) {
  std::vector<std::decay_t<std::invoke_result_t<Function, decltype(*std::begin(items))>>> results;
  results.reserve(std::size(items));
  for (const auto& item : items) results.push_back(std::invoke(function, item));
  return results;
}

// Returns the values without duplicates, in order of first occurrence.
template <typename T>
std::vector<T> distinct(const std::vector<T>& values) {
  std::vector<T> found;
  for (const T& value : values) {
    if (std::ranges::count(found, value) == 0) found.push_back(value);
  }
  return found;
}

// Returns the index of the first item equal to `value`, or the number of items if there is none.
template <typename Range, typename T>
size_t place_of(const Range& items, const T& value) {
  return std::ranges::find(items, value) - std::begin(items);
}

}  // namespace ambula
