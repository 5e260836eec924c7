#include "ambula/report/table.h"

#include <fmt/core.h>

#include <cmath>

#include "ambula/control/fault.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/report/words.h"

namespace ambula::report {

namespace {

// Names that programs rely on stay in the TSV files, and are put into words for the page.
std::string shown(const Cell& cell, const std::string& column) {
  const auto* text = std::get_if<std::string>(&cell);
  if (text == nullptr) return rounded(std::get<double>(cell));
  if (column == "fault") return logged_fault_in_words(*text);
  return column == "score" ? in_words(*text) : *text;
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char c : to_utf8(text)) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      safe += fmt::format("&#{};", static_cast<int>(c));
    } else {
      safe += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return safe;
}

std::string rounded(double value) {
  if (!std::isfinite(value)) return "n/a";
  if (std::abs(value) >= 999.5 && std::abs(value) < 1e9) return fmt::format("{:.0f}", value);
  return fmt::format("{:.3g}", value + 0.0);
}

std::string Table::to_tsv() const {
  const auto text_of = [](const Cell& cell) {
    if (const auto* text = std::get_if<std::string>(&cell)) return tsv_cell(*text);
    const double value = std::get<double>(cell);
    return std::isfinite(value) ? fmt::format("{:.9g}", value) : "n/a";
  };
  std::string tsv = join(each(columns, tsv_cell), "\t") + "\n";
  for (const std::vector<Cell>& row : rows) tsv += join(each(row, text_of), "\t") + "\n";
  return tsv;
}

std::string Table::to_html() const {
  const auto style = [](const Cell& cell) { return cell.index() == 0 ? "" : " class=\"n\""; };
  std::string html = "<table><thead><tr>";
  for (size_t j = 0; j < columns.size(); ++j)
    html += fmt::format("<th{}>{}</th>", rows.empty() ? "" : style(rows[0][j]),
                        escaped(in_words(columns[j])));
  html += "</tr></thead><tbody>\n";
  for (const std::vector<Cell>& row : rows) {
    html += "<tr>";
    for (size_t j = 0; j < row.size(); ++j)
      html += fmt::format("<td{}>{}</td>", style(row[j]), escaped(shown(row[j], columns[j])));
    html += "</tr>\n";
  }
  return html + "</tbody></table>";
}

}  // namespace ambula::report
