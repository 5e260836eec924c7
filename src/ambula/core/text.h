#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ambula {

// Without white space or NUL bytes at either end.
std::string_view trim(std::string_view text);

// ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

// The trimmed parts, empty ones included.
std::vector<std::string> split(std::string_view text, char separator);

// Before and after the first separator. Without one, the second is empty.
std::pair<std::string, std::string> split_once(std::string_view text, char separator);

std::string join(std::span<const std::string> parts, std::string_view separator = ", ");

// "a, b, c, d and 60 more".
std::string name_some(std::span<const std::string> names, size_t n_most = 4);

// Text for a cell of a tab-separated file: on one line, and no formula to a spreadsheet.
std::string tsv_cell(std::string_view text);

// The place of `text` among `choices`, in any letter case. An InputError names `what`, such as a
// flag, and lists them.
size_t choose(std::string_view what, std::string_view text,
              std::span<const std::string_view> choices);

// The whole trimmed text as a finite number, with a decimal point whatever the locale.
std::optional<double> parse_number(std::string_view text);

}  // namespace ambula
