// Numbers and labels, for a page or for a spreadsheet.
#pragma once

#include <string>
#include <variant>
#include <vector>

namespace ambula::report {

// A number that is not finite is one that is missing.
using Cell = std::variant<std::string, double>;

struct Table {
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;

  std::string to_tsv() const;
  std::string to_html() const;
};

// As text in HTML or SVG.
std::string escaped(std::string_view text);

// To three or four digits.
std::string rounded(double value);

}  // namespace ambula::report
