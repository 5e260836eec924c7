#include "ambula/core/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "ambula/core/error.h"

namespace ambula {

std::string_view trim(std::string_view text) {
  constexpr std::string_view kBlank(" \t\r\n\0", 5);
  const size_t first = text.find_first_not_of(kBlank);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kBlank) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (true) {
    const size_t end = text.find(separator);
    parts.emplace_back(trim(text.substr(0, end)));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::pair<std::string, std::string> split_once(std::string_view text, char separator) {
  const size_t end = std::min(text.find(separator), text.size());
  return {std::string(text.substr(0, end)),
          std::string(text.substr(std::min(end + 1, text.size())))};
}

size_t choose(std::string_view what, std::string_view text,
              std::span<const std::string_view> choices) {
  const auto found = std::ranges::find(choices, lower_case(trim(text)), lower_case);
  if (found == choices.end() || found->empty()) {
    std::vector<std::string> names(choices.begin(), choices.end());
    std::erase(names, "");
    fail("{} cannot be '{}'. Choose from: {}.", what, text, join(names));
  }
  return found - choices.begin();
}

std::string join(std::span<const std::string> parts, std::string_view separator) {
  std::string joined;
  for (size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) joined += separator;
    joined += parts[i];
  }
  return joined;
}

std::string name_some(std::span<const std::string> names, size_t n_most) {
  if (names.size() <= n_most) return join(names);
  return join(names.first(n_most)) + " and " + std::to_string(names.size() - n_most) + " more";
}

std::string tsv_cell(std::string_view text) {
  std::string cell(trim(text));
  std::ranges::replace_if(cell, [](unsigned char c) { return c < ' '; }, ' ');
  // Text that already has the apostrophe gets another, so that a reader can always take one off.
  const size_t start = cell.find_first_not_of('\'');
  const bool is_formula =
      start != std::string::npos && cell.find_first_of("=+-@\"") == start && !parse_number(cell);
  return is_formula ? "'" + cell : cell;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return {};
  return value;
}

bool precedes_naturally(std::string_view a, std::string_view b) {
  constexpr std::string_view kDigits = "0123456789";
  const size_t n_equal = std::ranges::mismatch(a, b).in1 - a.begin();
  const size_t start = a.substr(0, n_equal).find_last_not_of(kDigits) + 1;
  const auto number_in = [&](std::string_view text) {
    return text.substr(start, text.find_first_not_of(kDigits, start) - start);
  };
  const std::string_view one = number_in(a);
  const std::string_view other = number_in(b);
  if (one.empty() || other.empty() || one.size() == other.size()) return a < b;
  if (one[0] != '0' && other[0] != '0') return one.size() < other.size();
  const std::string_view shorter = one.size() < other.size() ? one : other;
  const bool has_more_zeros =
      shorter.size() == n_equal - start && shorter.find_first_not_of('0') == std::string_view::npos;
  return has_more_zeros ? one.size() > other.size() : a < b;
}

}  // namespace ambula
