#include "ambula/study/groups.h"

#include <algorithm>
#include <filesystem>

#include "ambula/analysis/participants.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/io/change_log.h"
#include "ambula/io/study_lock.h"

namespace ambula {
namespace {

constexpr const char* kMissing = "n/a";
constexpr size_t kMaxGroupBytes = 60;

std::string path_of_table(const std::string& study) {
  return std::filesystem::path(study) / "participants.tsv";
}

// The table, while its study is locked.
class ParticipantsTable {
 public:
  explicit ParticipantsTable(const std::string& study) : lock_(study), path_(path_of_table(study)) {
    for (const std::string& line : split(decode_text(read_file(path_)), '\n')) {
      if (!line.empty()) rows_.push_back(split(line, '\t'));
    }
    if (rows_.empty() || rows_[0][0] != "participant_id")
      fail("{}: its first column is not participant_id. Save it so, with tabs between columns.",
           path_);
    for (auto& row : rows_) row.resize(std::max(row.size(), rows_[0].size()), kMissing);
  }

  std::vector<std::string>* find(const std::string& subject) {
    const auto row = std::ranges::find(rows_, "sub-" + subject, [](auto& one) { return one[0]; });
    return row == rows_.end() ? nullptr : &*row;
  }

  // Returns the index of the column, which it adds if need be.
  size_t column(const std::string& heading) {
    const size_t place = place_of(each(rows_[0], lower_case), heading);
    if (place < rows_[0].size()) return place;
    for (auto& row : rows_) row.insert(row.begin() + place, kMissing);
    rows_[0][place] = heading;
    return place;
  }

  void remove(const std::string& subject) {
    std::erase_if(rows_, [&](const auto& row) { return row[0] == "sub-" + subject; });
  }

  void write() const {
    write_file(path_, join(each(rows_, [](auto& row) { return join(row, "\t"); }), "\n") + "\n");
  }

 private:
  StudyLock lock_;
  std::string path_;
  std::vector<std::vector<std::string>> rows_;
};

}  // namespace

std::map<std::string, std::string> read_groups(const std::string& study) {
  Participants participants;
  if (std::filesystem::exists(path_of_table(study)))
    add_participants(path_of_table(study), participants);
  std::map<std::string, std::string> groups;
  for (const auto& [subject, cells] : participants) {
    if (cells.contains("group")) groups[subject] = cells.at("group");
  }
  return groups;
}

void set_group(const std::string& study, const std::string& subject, const std::string& group) {
  if (group.size() > kMaxGroupBytes || tsv_cell(group) != group)
    fail("A group cannot be named '{}'. Use up to {} characters, and begin with a letter or digit.",
         group, kMaxGroupBytes);
  ParticipantsTable table(study);
  const size_t column = table.column("group");
  std::vector<std::string>* row = table.find(subject);
  if (row == nullptr) fail("participants.tsv has no row for {}. Set them up first.", subject);
  const std::string cell = trim(group).empty() ? kMissing : std::string(trim(group));
  if ((*row)[column] == cell) return;
  log_change(study, "group", {{"subject", subject}, {"group", cell}, {"was", (*row)[column]}});
  (*row)[column] = cell;
  table.write();
}

std::string merge_participant_rows(const std::string& study, const std::string& from,
                                   const std::string& to) {
  ParticipantsTable table(study);
  const std::vector<std::string>* old_row = table.find(from);
  std::vector<std::string>* row = table.find(to);
  if (old_row == nullptr || row == nullptr) return "";
  for (size_t column = 1; column < std::min(row->size(), old_row->size()); ++column) {
    if ((*row)[column].empty() || (*row)[column] == kMissing) (*row)[column] = (*old_row)[column];
  }
  std::string removed = join(*old_row, "\t");
  table.remove(from);
  table.write();
  return removed;
}

}  // namespace ambula
