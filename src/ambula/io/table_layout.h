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
  char decimal_mark = 0;  // This is 0 if the first rows do not show it.
  bool has_header = false;
  // There is one heading for each column. They are blank if there is no header.
  std::vector<Heading> headings;
  // These are all the lines above the data, such as titles and comments.
  std::vector<std::string> preamble;
  size_t n_lines_before_data = 0;
  // These are the first rows of data, each with one cell for each column.
  std::vector<TableRow> first_rows;

  // Returns the column whose Heading::key is one of `keys`, trying them in order, or nothing.
  std::optional<size_t> find(std::initializer_list<std::string_view> keys) const;
};

// `text` is the start of a file, as decode_text gives it.
TableLayout detect_layout(std::string_view text);

// Returns whether a line is a comment, which starts with "#", "%" or "//".
bool is_comment_line(std::string_view line);

}  // namespace ambula
