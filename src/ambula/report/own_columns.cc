#include "ambula/report/own_columns.h"

#include <algorithm>

#include "ambula/analysis/participants.h"
#include "ambula/core/text.h"
#include "ambula/io/json_files.h"
#include "ambula/io/table_cells.h"

namespace ambula::report {
namespace {

// Returns the heading's key in Participants.
std::string key_of_heading(const std::string& heading) {
  return lower_case(parse_heading(heading).name);
}

}  // namespace

void OwnColumns::add_headings(const std::string& path) {
  for (const std::string& heading : own_headings(path, entity_)) {
    const std::string key = key_of_heading(heading);
    if (key != "group" && std::ranges::count(headings_, key, key_of_heading) == 0)
      headings_.push_back(heading);
  }
}

void OwnColumns::add_row(const Participants& cells, const std::string& row) {
  rows_.push_back(cells.contains(row) ? cells.at(row) : Participants::mapped_type());
}

void OwnColumns::append_to(const std::string& name, const std::string& sidecar_path, Table& table,
                           Table& dictionary) const {
  const Json sidecar = read_json_or_null(sidecar_path);
  for (const std::string& heading : headings_) {
    const bool is_taken = std::ranges::count(table.columns, lower_case(heading), lower_case) > 0;
    table.columns.push_back((is_taken ? "own_" : "") + heading);
    const std::string key = key_of_heading(heading);
    for (size_t i = 0; i < rows_.size(); ++i)
      table.rows[i].emplace_back(
          rows_[i].contains(key) ? std::string(without_formula_guard(rows_[i].at(key))) : "n/a");
    const auto stated = [&](const char* field, const std::string& otherwise) {
      const bool is_there = sidecar.contains(heading) && sidecar[heading].contains(field) &&
                            sidecar[heading][field].is_string();
      return is_there ? sidecar[heading][field].get<std::string>() : otherwise;
    };
    dictionary.rows.push_back({name, table.columns.back(), stated("Units", "n/a"),
                               stated("Description", "A column of the study's own table.")});
  }
}

}  // namespace ambula::report
