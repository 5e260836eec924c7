#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ambula {

// Returns `text` without spaces, tabs, line ends or NUL bytes at either end.
std::string_view trim(std::string_view text);

// Converts ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

// Returns the trimmed parts, including empty ones, so there is always at least one.
std::vector<std::string> split(std::string_view text, char separator);

// Returns the text before and after the first separator. Without one, the second part is empty.
std::pair<std::string, std::string> split_once(std::string_view text, char separator);

std::string join(std::span<const std::string> parts, std::string_view separator = ", ");

// Lists at most `n_most` names for a message, as in "a, b, c, d and 60 more".
std::string name_some(std::span<const std::string> names, size_t n_most = 4);

// Makes text safe for a cell of a tab-separated file. Control characters become spaces, and text
// that a spreadsheet would take for a formula gets a leading apostrophe.
std::string tsv_cell(std::string_view text);

// Returns the index of `text` in `choices`, ignoring case. If it is not there, throws an InputError
// that names `what`, such as a flag, and lists the choices.
size_t choose(std::string_view what, std::string_view text,
              std::span<const std::string_view> choices);

// Parses the whole trimmed text as a finite number, with a decimal point whatever the locale.
// Returns nothing if it is not one.
std::optional<double> parse_number(std::string_view text);

// Orders texts by the values of their numbers, so "run2" precedes "run10". A number with leading
// zeros counts as a fraction, as in GNU's strverscmp(), so "run09" precedes "run1".
bool precedes_naturally(std::string_view a, std::string_view b);

}  // namespace ambula
