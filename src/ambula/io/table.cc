#include "ambula/io/table.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

constexpr size_t kLayoutBytes = size_t{1} << 18;
constexpr size_t kMaxRowBytes = size_t{1} << 20;
constexpr size_t kMaxLinesInCell = 20;
// At most this many broken lines at the end of a file are left out without an error.
constexpr size_t kMaxTailLines = 1000;
constexpr size_t kMaxCellBytesInMessage = 60;
// After this many rows whose last cells have the same number of digits, a shorter one is suspect.
constexpr size_t kEnoughRows = 30;
// Whole numbers are compared by length only from this many digits, as time stamps have. Shorter
// ones vary in length by nature.
constexpr size_t kStampDigits = 10;

}  // namespace

TableLayout read_layout(const std::string& path) {
  LineReader lines(path);
  std::string text;
  while (text.size() < kLayoutBytes) {
    const auto line = lines.next();
    if (!line) break;
    text.append(line->substr(0, kMaxRowBytes)) += '\n';
  }
  return detect_layout(text);
}

TableReader::TableReader(const std::string& path, TableLayout layout, size_t n_needed)
    : lines_(path), layout_(std::move(layout)), n_needed_(n_needed) {
  for (size_t i = 0; i < layout_.n_lines_before_data; ++i) lines_.next();
}

bool TableReader::read_row() {
  while (const auto line = lines_.next()) {
    if (is_comment_line(*line)) continue;
    line_number_ = lines_.line_number();
    if (line->size() > kMaxRowBytes)
      fail("line {} is over 1 MB long. Save the table with one sample a row.", line_number_);
    row_ = *line;
    std::string whole;
    if (line->find('"') != std::string_view::npos) whole = *line;
    while (!split_cells(row_, layout_.delimiter, cells_)) {
      const auto more = lines_.next();
      if (!more && lines_.line_number() == line_number_) {
        // The file ends inside the quotes.
        cells_.resize(std::min(cells_.size(), n_needed_) - 1);
        return true;
      }
      if (!more || lines_.line_number() > line_number_ + kMaxLinesInCell)
        fail("line {} opens a quote (\") that is never closed. Close or remove it.", line_number_);
      row_ = whole.append(" ").append(more->substr(0, kMaxRowBytes));
    }
    if (!std::ranges::all_of(cells_, &std::string_view::empty) && !repeats_header()) return true;
  }
  return false;
}

// The header can recur where several files were concatenated.
bool TableReader::repeats_header() const {
  if (!layout_.has_header || parse_number(text(0))) return false;
  for (size_t c = 0; c < layout_.headings.size(); ++c) {
    if (parse_heading(text(c)).name != layout_.headings[c].name) return false;
  }
  return true;
}

// Returns whether the file was cut off inside its last number. A missing line end is not proof,
// since many complete files lack one. The number must also be malformed, or have fewer digits than
// those above it, which all have the same number after any decimal mark.
bool TableReader::ends_inside_number() {
  if (cells_.size() != n_needed_) return false;
  const std::string_view cell = cells_.back();
  const size_t mark = cell.find_last_of(".,");
  const size_t n_digits = mark != std::string_view::npos ? cell.size() - mark - 1
                          : cell.size() >= kStampDigits  ? cell.size()
                                                         : 0;
  if (!lines_.was_terminated() && cell.find_first_not_of("0123456789.,+-eE") == std::string::npos &&
      ((n_rows_alike_ >= kEnoughRows && n_digits < last_cell_digits_) ||
       (cell.find_first_of("0123456789-") == 0 && !parse_cell(cell))))
    return true;
  n_rows_alike_ = n_digits == last_cell_digits_ ? n_rows_alike_ + 1 : 1;
  last_cell_digits_ = n_digits;
  return false;
}

bool TableReader::next() {
  if (!read_row()) return false;
  // A recorder that loses power can leave zeros and scraps of old files after its last row.
  const auto is_broken = [&] {
    return cells_.size() < n_needed_ ||
           std::ranges::any_of(
               cells_,
               [](std::string_view cell) { return cell.find('\0') != std::string_view::npos; });
  };
  if (is_broken() || ends_inside_number()) {
    const size_t line = line_number_;
    const size_t n_cells = cells_.size();
    while (read_row()) {
      if (is_broken() && line_number_ < line + kMaxTailLines) continue;
      if (n_cells >= n_needed_) fail("line {} holds bytes that are not text. Remove it.", line);
      fail("line {} has {} of the {} values that a row needs. Complete or remove it.", line,
           n_cells, n_needed_);
    }
    warnings_.push_back(
        line_number_ == line
            ? fmt::format("The last row (line {}) is cut short, and is left out.", line)
            : fmt::format("From line {} to the end, no row is whole. They are left out.", line));
    return false;
  }
  for (size_t c = layout_.headings.size(); c < cells_.size(); ++c) {
    if (cells_[c].empty()) continue;
    refuse(c, fmt::format("lies beyond the table's {} columns. Give each column a heading, and "
                          "put quotes around values that hold '{}'.",
                          layout_.headings.size(), layout_.delimiter));
  }
  return true;
}

double TableReader::number(size_t column) const {
  const std::string_view cell = text(column);
  const auto value = parse_cell(cell);
  if (!value) {
    if (is_missing_value(cell)) return NAN;
    refuse(column, "is not a number. Correct it, or write n/a.");
  }
  if (could_group_thousands(cell, layout_.decimal_mark == ',' ? '.' : ',')) {
    refuse(column,
           "is ambiguous: its mark could set off decimals or thousands. Save the table with "
           "decimal points and no thousands separators.");
  }
  return *value;
}

void TableReader::refuse(size_t column, std::string_view problem) const {
  const bool is_named = column < layout_.headings.size() && !layout_.headings[column].name.empty();
  fail("line {}, column {}: '{}' {}", line_number_,
       is_named ? layout_.headings[column].name : std::to_string(column + 1),
       to_utf8(text(column).substr(0, kMaxCellBytesInMessage)), problem);
}

}  // namespace ambula
