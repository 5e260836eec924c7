// A table holds numbers and labels, for a page or for a spreadsheet.
#pragma once

#include <string>
#include <variant>
#include <vector>

namespace ambula::report {

// A number that is not finite stands for a missing value.
using Cell = std::variant<std::string, double>;

struct Table {
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;  // Each row has one cell for each column.

  std::string to_tsv() const;
  // The page shows the columns' names, and those of scores and faults, in words.
  std::string to_html() const;
};

// Returns the text in a form that is safe inside HTML or SVG, attributes included.
std::string escaped(std::string_view text);

// Formats a number to three significant digits, or as a whole number from 1000 up to 1e9. A number
// that is not finite gives "n/a".
std::string rounded(double value);

}  // namespace ambula::report
