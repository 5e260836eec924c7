#include "ambula/io/formats/mat_scope.h"

#include <algorithm>
#include <utility>

#include "ambula/core/text.h"
#include "ambula/io/limits.h"

namespace ambula {
namespace {

// FieldTrip's events can lie as deep as data.cfg.previous.previous.event.
constexpr int kMaxDepth = 4;

size_t count_dots(std::string_view path) { return std::ranges::count(path, '.'); }

// Returns `name` without the start or the end that it shares with `signal`, or "" if there is none.
std::string without_shared_part(std::string_view name, std::string_view signal) {
  constexpr size_t kLeastSharedLetters = 3;
  const std::string own = lower_case(name);
  const std::string other = lower_case(signal);
  const size_t n_start = std::ranges::mismatch(own, other).in1 - own.begin();
  const size_t n_end =
      std::mismatch(own.rbegin(), own.rend(), other.rbegin(), other.rend()).first - own.rbegin();
  std::string rest;
  if (n_start >= kLeastSharedLetters) rest = own.substr(n_start);
  if (n_end >= kLeastSharedLetters || (n_end > 0 && parse_number(own.substr(own.size() - 1))))
    rest = own.substr(0, own.size() - n_end);
  if (rest.starts_with('_')) rest.erase(0, 1);
  if (rest.ends_with('_')) rest.pop_back();
  return rest;
}

}  // namespace

bool MatEntry::ends_with(std::string_view ending) const {
  if (ending.size() > path.size()) return false;
  const size_t first = path.size() - ending.size();
  return (first == 0 || path[first - 1] == '.') &&
         lower_case(std::string_view(path).substr(first)) == lower_case(ending);
}

bool MatEntry::is_within(std::string_view other_path) const {
  return path.starts_with(other_path) &&
         (path.size() == other_path.size() || path[other_path.size()] == '.');
}

bool MatEntry::is_array() const {
  return value.size() > 1 && element_of(value, 0) && !value.cell(0).is_text();
}

MatValue element_of(const MatValue& array, size_t index) {
  const MatValue cell = array.cell(index);
  return cell ? cell : array.struct_at(index);
}

MatScope::MatScope(std::vector<NamedMatValue> variables) {
  for (NamedMatValue& variable : variables)
    entries_.push_back({std::move(variable.name), std::move(variable.value)});
  add_fields(0);
}

// The entries come in order of depth, so a variable is found before a field of the same name.
void MatScope::add_fields(size_t first) {
  for (size_t i = first; i < entries_.size(); ++i) {
    MatValue& value = entries_[i].value;
    // FieldTrip keeps a continuous signal in the only cell of an array.
    if (value.size() == 1 && value.cell(0) && !value.cell(0).is_text()) value = value.cell(0);
    // BCI2000 keeps each parameter's texts in a struct with its description.
    if (value.size() == 1 && value.field("Value").cell(0).is_text()) value = value.field("Value");
    const MatEntry parent = entries_[i];
    if (parent.value.size() != 1 || count_dots(parent.path) >= kMaxDepth) continue;
    for (NamedMatValue& field : parent.value.fields())
      entries_.push_back(
          {parent.path + "." + field.name, std::move(field.value), parent.is_of_element});
  }
}

MatScope MatScope::with_element(const MatEntry& array, size_t index) const {
  MatScope scope;
  std::vector<MatEntry> elements;
  for (const MatEntry& entry : entries_) {
    const bool is_beside = entry.value.size() == array.value.size() && entry.value.cell(0);
    if (entry.is_array() && (entry.path == array.path || is_beside)) {
      elements.push_back({entry.path, element_of(entry.value, index), true});
    } else {
      scope.entries_.push_back({entry.path, entry.value});
    }
  }
  const size_t n_shared = scope.entries_.size();
  scope.entries_.insert(scope.entries_.end(), elements.begin(), elements.end());
  scope.add_fields(n_shared);
  return scope;
}

MatScope MatScope::seen_from(const std::string& path,
                             std::span<const std::string> foreign_paths) const {
  const MatEntry signal{path};
  MatScope scope;
  std::vector<MatEntry> others;
  for (MatEntry entry : entries_) {
    const auto holds_it = [&](const std::string& foreign) { return entry.is_within(foreign); };
    if (entry.path == path || std::ranges::any_of(foreign_paths, holds_it)) continue;
    const std::string_view parent = entry.parent();
    const size_t n_shared = std::ranges::mismatch(parent, signal.parent()).in1 - parent.begin();
    entry.distance =
        count_dots(parent.substr(n_shared)) + count_dots(signal.parent().substr(n_shared));
    others.push_back(entry);
    const std::string rest =
        entry.distance == 0 ? without_shared_part(entry.name(), signal.name()) : "";
    if (!rest.empty())
      scope.entries_.push_back({std::string(parent) + rest, entry.value, entry.is_of_element});
  }
  std::ranges::stable_sort(others, {}, &MatEntry::distance);
  scope.entries_.insert(scope.entries_.end(), others.begin(), others.end());
  return scope;
}

MatScope MatScope::part(bool is_of_element) const {
  MatScope scope = *this;
  std::erase_if(scope.entries_,
                [&](const MatEntry& one) { return one.is_of_element != is_of_element; });
  return scope;
}

MatValue MatScope::find(std::initializer_list<std::string_view> names) const {
  for (const std::string_view name : names) {
    for (const MatEntry& entry : entries_) {
      if (entry.ends_with(name) && entry.value.size() > 0) return entry.value;
    }
  }
  return {};
}

std::vector<double> MatScope::numbers(std::initializer_list<std::string_view> names) const {
  return find(names).doubles(kMaxEvents);
}

}  // namespace ambula
