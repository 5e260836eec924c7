// Streams the rows of a table as people and spreadsheets save it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/text_file.h"
#include "ambula/io/table_layout.h"

namespace ambula {

TableLayout read_layout(const std::string& path);

class TableReader {
 public:
  // A row may leave out the cells after the first `n_needed`.
  TableReader(const std::string& path, TableLayout layout, size_t n_needed);

  // Moves to the next row of data. False at the end.
  bool next();

  // Valid until next().
  std::string_view text(size_t column) const {
    return column < cells_.size() ? cells_[column] : std::string_view();
  }
  // NaN where the value is missing. Refuses a word, and a number that can be read in two ways.
  double number(size_t column) const;
  // Names the line, the column and its value before `problem`.
  [[noreturn]] void refuse(size_t column, std::string_view problem) const;

  // Complete once next() is false.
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
  std::vector<std::string_view> cells_;  // Into row_.
  size_t last_cell_digits_ = 0;
  size_t n_rows_alike_ = 0;  // In a run with the same last_cell_digits_.
  std::vector<std::string> warnings_;
};

}  // namespace ambula
