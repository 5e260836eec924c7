#include "ambula/io/table_layout.h"

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "ambula/core/text.h"
#include "ambula/io/limits.h"
#include "ambula/io/units.h"

namespace ambula {
namespace {

constexpr size_t kMaxLines = 300;
constexpr size_t kMaxCells = 4 * kMaxChannels;
// A delimiter is accepted only if it yields at least one value for this many rows.
constexpr size_t kMostRowsPerValue = 8;
// A column holds data if at least one in this many of the lower rows has a value in it.
constexpr size_t kMostRowsPerColumnValue = 3;

struct Line {
  size_t index = 0;
  TableRow cells;  // Empty cells at the end are removed.
};

bool is_value(std::string_view cell) { return parse_cell(cell) || parse_clock_time(cell); }
bool is_word(std::string_view cell) { return !is_missing_value(cell) && !is_value(cell); }

TableRow cells_of(std::string_view text, char delimiter) {
  std::string line(text);
  std::vector<std::string_view> cells;
  split_cells(line, delimiter, cells);
  while (!cells.empty() && (cells.back().empty() || cells.size() > kMaxCells)) cells.pop_back();
  return {cells.begin(), cells.end()};
}

// Returns the delimiter that a line such as Excel's "sep=;" declares.
std::optional<char> declared_delimiter(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  if (line.size() < 5 || lower_case(line.substr(0, 4)) != "sep=") return {};
  return line[4];
}

// Returns the delimiter that yields the most numeric cells. Commas and spaces also occur inside
// cells, so the comma loses a tie and the space is the last resort.
char choose_delimiter(std::span<const std::string_view> lines) {
  std::pair<size_t, char> best{0, ' '};
  size_t n_rows = 0;
  for (const char delimiter : {'\t', ';', '|', ','}) {
    size_t n_values = 0;
    n_rows = 0;
    for (const std::string_view line : lines) {
      if (const auto declared = declared_delimiter(line)) return *declared;
      if (is_comment_line(line) || trim(line).empty()) continue;
      ++n_rows;
      if (line.find(delimiter) == std::string_view::npos) continue;
      n_values += std::ranges::count_if(cells_of(line, delimiter), is_value);
    }
    if (n_values > best.first) best = {n_values, delimiter};
  }
  if (best.first * kMostRowsPerValue >= n_rows && best.first > 0) return best.second;
  // A header without rows has no number to go by.
  const size_t at = n_rows == 1 ? lines[0].find_first_of("\t;,") : std::string_view::npos;
  return at == std::string_view::npos ? ' ' : lines[0][at];
}

size_t usual_width(std::span<const Line> rows) {
  std::map<size_t, size_t> counts;
  std::pair<size_t, size_t> best;
  for (const Line& row : rows)
    best = std::max(best, {++counts[row.cells.size()], row.cells.size()});
  return best.second;
}

// Returns the index of the first row of data, or rows.size() if there is none. It is found in the
// first column that holds values in the lower half of `rows`.
size_t find_data(std::span<const Line> rows, size_t width) {
  const std::span<const Line> lower = rows.subspan(rows.size() / 2);
  for (size_t c = 0; c < width; ++c) {
    const auto holds_value = [&](const Line& row) {
      return c < row.cells.size() && is_value(row.cells[c]) &&
             row.cells.size() >= std::min<size_t>(width, 2);
    };
    const size_t n_values = std::ranges::count_if(lower, holds_value);
    if (n_values == 0 || n_values * kMostRowsPerColumnValue < lower.size()) continue;
    size_t first = std::ranges::find_if(rows, holds_value) - rows.begin();
    while (first > 0 && std::ranges::none_of(rows[first - 1].cells, is_word) &&
           rows[first - 1].cells.size() == width)
      --first;
    return first;
  }
  return rows.size();
}

bool is_unit_row(const TableRow& cells) {
  return std::ranges::all_of(cells, [](const std::string& cell) {
    return is_missing_unit(cell) || microvolts_per_unit(cell) || seconds_per_unit(cell) ||
           parse_heading(cell).name.empty();
  });
}

// pandas heads unnamed columns 0, 1, 2, after a blank if it writes its index.
bool is_numbering(const TableRow& cells, const TableRow& next) {
  const size_t first = cells[0].empty() ? 1 : 0;
  for (size_t c = first; c < cells.size(); ++c) {
    if (cells[c] != std::to_string(c - first)) return false;
  }
  return first == 1 || (cells.size() > 2 && next.back().find('.') != std::string::npos);
}

// Returns the fullest row above the data, or null. A lone cell above several columns is a title.
const Line* choose_header(std::span<const Line> above, size_t width) {
  const Line* header = nullptr;
  std::pair<size_t, size_t> best;
  for (const Line& row : above) {
    if (row.cells.size() < std::min<size_t>(width, 2) || (header && is_unit_row(row.cells)))
      continue;
    const size_t n_words = std::ranges::count_if(row.cells, is_word);
    const std::pair score{std::min(row.cells.size(), width), std::min(n_words, width)};
    if (score < best) continue;
    best = score;
    header = &row;
  }
  return header;
}

char find_decimal_mark(std::span<const TableRow> rows, char delimiter) {
  std::map<char, size_t> counts;
  for (const TableRow& row : rows) {
    for (const std::string& cell : row) {
      const size_t at = cell.find_last_of(".,");
      if (at != std::string::npos && cell.find(cell[at]) == at &&
          !could_group_thousands(cell, cell[at]) && parse_cell(cell))
        ++counts[cell[at]];
    }
  }
  if (counts[','] > counts['.']) return ',';
  if (counts['.'] > 0) return '.';
  // Spreadsheets turn to semicolons where the comma is the decimal mark.
  const auto has_comma = [](const TableRow& row) {
    return std::ranges::any_of(row, [](auto& cell) { return could_group_thousands(cell, ','); });
  };
  return delimiter == ';' && std::ranges::any_of(rows, has_comma) ? ',' : 0;
}

}  // namespace

std::optional<size_t> TableLayout::find(std::initializer_list<std::string_view> keys) const {
  for (const std::string_view key : keys) {
    const auto found = std::ranges::find(headings, key, &Heading::key);
    if (found != headings.end()) return found - headings.begin();
  }
  return {};
}

bool is_comment_line(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  // "#1", "#N/A" and spreadsheet errors such as "#DIV/0!" are cells, not comments.
  if (line.size() > 1 && line[0] == '#') {
    const std::string_view cell = line.substr(0, line.find_first_of(",;|\t \""));
    const bool is_error =
        cell == "#N/A" || cell == "#NV" || cell.ends_with('!') || cell.ends_with('?') ||
        (cell.starts_with("####") && cell.size() < trim(line).size() && line[cell.size()] != ' ');
    return (line[1] < '0' || line[1] > '9') && !is_error;
  }
  return line == "#" || line.starts_with('%') || line.starts_with("//");
}

TableLayout detect_layout(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty() && lines.size() < kMaxLines) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(text.size(), lines.back().size() + 1));
  }
  TableLayout layout;
  layout.delimiter = choose_delimiter(lines);
  std::vector<Line> rows;
  for (size_t i = 0; i < lines.size(); ++i) {
    if (is_comment_line(lines[i]) || declared_delimiter(lines[i])) continue;
    if (TableRow cells = cells_of(lines[i], layout.delimiter); !cells.empty())
      rows.push_back({i, std::move(cells)});
  }
  size_t width = usual_width(std::span(rows).subspan(rows.size() / 2));
  size_t first = find_data(rows, width);
  size_t& n_before = layout.n_lines_before_data;
  n_before = first < rows.size() ? rows[first].index : lines.size();

  TableRow names;
  if (const Line* header = choose_header(std::span(rows).first(first), width)) {
    names = header->cells;
    n_before = header->index + 1;
    first = header - rows.data() + 1;
  } else if (first + 1 < rows.size() && is_numbering(rows[first].cells, rows[first + 1].cells)) {
    n_before = rows[first++].index + 1;
  } else if (n_before > 0 && lines[n_before - 1].starts_with('#')) {
    // NumPy writes the header as a comment.
    names = cells_of(lines[n_before - 1].substr(1), layout.delimiter);
    // MNE leaves the last columns empty in most rows.
    const bool has_empty_columns =
        first < rows.size() && layout.delimiter != ' ' && names.size() > width &&
        std::ranges::count(lines[n_before], layout.delimiter) + 1 == std::ssize(names);
    if (names.size() != width && !has_empty_columns) names.clear();
  }
  layout.has_header = !names.empty();
  for (const std::string& name : names) layout.headings.push_back(parse_heading(name));
  if (layout.has_header && first < rows.size() && is_unit_row(rows[first].cells) &&
      (std::ranges::any_of(rows[first].cells, is_word) ||
       std::ranges::all_of(rows[first].cells, [](auto& cell) { return cell == "-"; }))) {
    for (size_t c = 0; c < std::min(names.size(), rows[first].cells.size()); ++c) {
      const std::string& unit = rows[first].cells[c];
      const Heading bracketed = parse_heading(unit);
      layout.headings[c].unit = bracketed.name.empty() ? bracketed.unit : unit;
    }
    n_before = rows[first++].index + 1;
  }
  if (!layout.has_header) layout.headings.resize(width);
  layout.preamble.assign(lines.begin(), lines.begin() + static_cast<ptrdiff_t>(n_before));
  for (Line& row : std::span(rows).subspan(first)) {
    row.cells.resize(layout.headings.size());
    layout.first_rows.push_back(std::move(row.cells));
  }
  layout.decimal_mark = find_decimal_mark(layout.first_rows, layout.delimiter);
  return layout;
}

}  // namespace ambula
