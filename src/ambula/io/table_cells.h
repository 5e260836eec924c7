// The cells of one line of a table, and the numbers in them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

// Trimmed and unquoted in place, so `cells` point into `line`. A space as the delimiter stands for
// any run of blanks. False if the line ends inside quotes.
bool split_cells(std::string& line, char delimiter, std::vector<std::string_view>& cells);

// Empty, or a word such as "n/a", "NaN" or "inf".
bool is_missing_value(std::string_view cell);

// With a decimal point or comma. Digits may be grouped where that leaves no doubt: "1.234,5".
std::optional<double> parse_cell(std::string_view cell);

// Whether the one `mark` in the cell could also group thousands: "1,234", but not "0,234".
bool could_group_thousands(std::string_view cell, char mark);

// Seconds in "12:00:53.329", or since 1970 in "2024-05-01 12:00:53.329". A time zone is ignored.
std::optional<double> parse_clock_time(std::string_view cell);

// "Cz (mV)", "Cz [mV]" and "time_ms" have a unit.
struct Heading {
  std::string name;
  std::string unit;
  std::string key;  // The name's letters and digits, in lower case.
};
Heading parse_heading(std::string_view cell);

// For s, ms, us, ns and min in their usual spellings.
std::optional<double> seconds_per_unit(std::string_view unit);

}  // namespace ambula
