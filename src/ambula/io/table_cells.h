// The cells of one line of a table, and the numbers in them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

// Splits `line` into cells, which are trimmed and unquoted in place and so point into `line`. A
// space as the delimiter stands for any run of blanks. Returns false if the line ends inside
// quotes.
bool split_cells(std::string& line, char delimiter, std::vector<std::string_view>& cells);

// Returns whether the cell is empty, or is a word such as "n/a", "NaN" or "inf".
bool is_missing_value(std::string_view cell);

// Undoes the apostrophe that tsv_cell() puts before text such as "-go".
std::string_view without_formula_guard(std::string_view cell);

// Parses a number with a decimal point or comma, or returns nothing. Digits may be grouped where
// that leaves no doubt, as in "1.234,5".
std::optional<double> parse_cell(std::string_view cell);

// Returns whether the cell's only `mark` could be a thousands separator, as in "1,234" but not in
// "0,234".
bool could_group_thousands(std::string_view cell, char mark);

// Returns the seconds since midnight for "12:00:53.329", or since 1970 for "2024-05-01
// 12:00:53.329". A time zone is ignored, and so is a date that does not start with its year.
// Returns nothing for other text.
std::optional<double> parse_clock_time(std::string_view cell);

// Holds a column's heading, split into name and unit. "Cz (mV)", "Cz [mV]" and "time_ms" have a
// unit; otherwise `unit` is empty.
struct Heading {
  std::string name;
  std::string unit;
  std::string key;  // The key is the name's letters and digits, in lower case.
};
Heading parse_heading(std::string_view cell);

// Recognises s, ms, us, ns and min in their usual spellings, and returns nothing for other units.
std::optional<double> seconds_per_unit(std::string_view unit);

}  // namespace ambula
