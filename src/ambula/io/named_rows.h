#pragma once

#include <map>
#include <string>
#include <vector>

#include "ambula/io/study_change.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

// Edits a BIDS table whose rows are named by their first cell, as part of a change. Columns that a
// lab has added are kept.
class NamedRows {
 public:
  // The cells that are not missing, by their columns' headings.
  using Cells = std::vector<std::pair<std::string, std::string>>;

  // The file need not exist. Throws an InputError if its first column is not `heading`.
  NamedRows(StudyChange& change, filesystem::path path, const std::string& heading);

  std::vector<std::string> names() const;
  bool has(const std::string& name) const;
  Cells cells(const std::string& name) const;
  // A missing cell is "". Headings match in either case.
  std::string cell(const std::string& name, const std::string& heading) const;

  // These add the row and the column if need be.
  void add(const std::string& name);
  void set(const std::string& name, const std::string& heading, const std::string& cell);
  // Sets those of the cells that the row lacks.
  void fill(const std::string& name, const Cells& cells);
  // A table without rows is removed.
  void remove(const std::string& name);

 private:
  size_t row_of(const std::string& name) const;
  size_t column_of(const std::string& heading) const;
  void store();

  StudyChange& change_;
  filesystem::path path_;
  std::vector<std::vector<std::string>> rows_;  // The first has the headings.
};

}  // namespace ambula
