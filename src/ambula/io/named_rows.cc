#include "ambula/io/named_rows.h"

#include <algorithm>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

constexpr const char* kMissing = "n/a";

}  // namespace

NamedRows::NamedRows(StudyChange& change, filesystem::path path, const std::string& heading)
    : change_(change), path_(std::move(path)) {
  for (const std::string& line : split(decode_text(change.read(path_)), '\n')) {
    if (!line.empty()) rows_.push_back(split(line, '\t'));
  }
  if (rows_.empty()) rows_.push_back({heading});
  if (rows_[0][0] != heading)
    fail("{}: its first column is not {}. Save it so, with tabs between columns.", path_.string(),
         heading);
  for (auto& row : rows_) row.resize(std::max(row.size(), rows_[0].size()), kMissing);
}

std::vector<std::string> NamedRows::names() const {
  return each(std::span(rows_).subspan(1), [](const auto& row) { return row[0]; });
}

size_t NamedRows::row_of(const std::string& name) const { return 1 + place_of(names(), name); }

size_t NamedRows::column_of(const std::string& heading) const {
  return place_of(each(rows_[0], lower_case), lower_case(heading));
}

bool NamedRows::has(const std::string& name) const { return row_of(name) < rows_.size(); }

std::string NamedRows::cell(const std::string& name, const std::string& heading) const {
  if (!has(name) || column_of(heading) == rows_[0].size()) return "";
  const std::string& text = rows_[row_of(name)][column_of(heading)];
  return text == kMissing ? "" : text;
}

NamedRows::Cells NamedRows::cells(const std::string& name) const {
  Cells found;
  for (const std::string& heading : std::span(rows_[0]).subspan(1)) {
    if (const std::string text = cell(name, heading); !text.empty())
      found.emplace_back(heading, text);
  }
  return found;
}

void NamedRows::add(const std::string& name) {
  if (has(name)) return;
  std::vector<std::string> row(rows_[0].size(), kMissing);
  row[0] = name;
  rows_.push_back(std::move(row));
  store();
}

void NamedRows::set(const std::string& name, const std::string& heading, const std::string& cell) {
  add(name);
  const size_t column = column_of(heading);
  if (column == rows_[0].size()) {
    for (auto& row : rows_) row.insert(row.begin() + column, kMissing);
    rows_[0][column] = heading;
  }
  rows_[row_of(name)][column] = cell.empty() ? kMissing : cell;
  store();
}

void NamedRows::fill(const std::string& name, const Cells& cells) {
  add(name);
  for (const auto& [heading, text] : cells) {
    if (cell(name, heading).empty()) set(name, heading, text);
  }
}

void NamedRows::remove(const std::string& name) {
  if (!has(name)) return;
  rows_.erase(rows_.begin() + row_of(name));
  store();
}

void NamedRows::store() {
  if (rows_.size() == 1) return change_.remove(path_);
  change_.write(path_, join(each(rows_, [](auto& row) { return join(row, "\t"); }), "\n") + "\n");
}

}  // namespace ambula
