// The columns that a lab has added to participants.tsv or to the tables of sessions, for an export.
#pragma once

#include "ambula/analysis/inputs.h"
#include "ambula/report/table.h"

namespace ambula::report {

class OwnColumns {
 public:
  // `entity` is "participant" or "session".
  explicit OwnColumns(std::string entity) : entity_(std::move(entity)) {}

  // Takes in the headings of the table at `path`, which need not exist. Throws an InputError if it
  // cannot be read.
  void add_headings(const std::string& path);
  // Notes the cells of the export's next row, which is `row` of `cells`.
  void add_row(const Participants& cells, const std::string& row);

  // Appends the columns to `table`, and describes them from the BIDS sidecar at `sidecar_path`, if
  // there is one. A heading that the table has already gets "own_" before it.
  void append_to(const std::string& name, const std::string& sidecar_path, Table& table,
                 Table& dictionary) const;

 private:
  std::string entity_;
  std::vector<std::string> headings_;
  std::vector<Participants::mapped_type> rows_;
};

}  // namespace ambula::report
