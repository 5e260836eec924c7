// How a table is laid out, judged from its first lines.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/io/table_cells.h"

namespace ambula {

using TableRow = std::vector<std::string>;

struct TableLayout {
  char delimiter = ',';
  char decimal_mark = 0;  // 0 if the first rows do not tell.
  bool has_header = false;
  std::vector<Heading> headings;      // One a column; blank without a header.
  std::vector<std::string> preamble;  // The titles and comments above the data.
  size_t n_lines_before_data = 0;
  std::vector<TableRow> first_rows;  // Of the data, each with a cell a column.

  // The column of the earliest of `keys` that a heading has.
  std::optional<size_t> find(std::initializer_list<std::string_view> keys) const;
};

// `text` is the start of a file, as decode_text gives it.
TableLayout detect_layout(std::string_view text);

bool is_comment_line(std::string_view line);

}  // namespace ambula
