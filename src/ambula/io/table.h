// Streams the rows of a table as people and spreadsheets save it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/text_file.h"
#include "ambula/io/table_layout.h"

namespace ambula {

// Detects the layout from the start of a file. Throws an InputError if the file cannot be read.
TableLayout read_layout(const std::string& path);

class TableReader {
 public:
  // A row may leave out the cells after the first `n_needed`.
  TableReader(const std::string& path, TableLayout layout, size_t n_needed);

  // Moves to the next row of data, or returns false at the end. Throws an InputError for a row with
  // too few or too many cells, except that broken rows at the end give only a warning.
  bool next();

  // Returns a cell of the current row, or "" if the row lacks it. The view is valid until next().
  std::string_view text(size_t column) const {
    return column < cells_.size() ? cells_[column] : std::string_view();
  }
  // Returns a cell's number, or NaN if the value is missing. Throws an InputError for a word, and
  // for a number that can be read in two ways.
  double number(size_t column) const;
  // Throws an InputError that names the line, the column and its value, followed by `problem`.
  [[noreturn]] void refuse(size_t column, std::string_view problem) const;

  // The warnings are complete once next() has returned false.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  bool read_row();
  bool repeats_header() const;
  bool ends_inside_number();

  LineReader lines_;
  TableLayout layout_;
  size_t n_needed_;
  size_t line_number_ = 0;
  std::string row_;
  std::vector<std::string_view> cells_;  // The cells point into row_.
  size_t last_cell_digits_ = 0;
  // This counts the consecutive rows with the same last_cell_digits_.
  size_t n_rows_alike_ = 0;
  std::vector<std::string> warnings_;
};

}  // namespace ambula
