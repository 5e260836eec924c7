#include "ambula/study/groups.h"

#include <algorithm>
#include <filesystem>
#include <utility>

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

// A BIDS table whose rows are named by their first cell, while its study is locked.
class NamedRows {
 public:
  NamedRows(const std::string& study, std::string path, const std::string& heading)
      : lock_(study), path_(std::move(path)) {
    const std::string text =
        std::filesystem::exists(path_) ? decode_text(read_file(path_)) : heading;
    for (const std::string& line : split(text, '\n')) {
      if (!line.empty()) rows_.push_back(split(line, '\t'));
    }
    if (rows_.empty() || rows_[0][0] != heading)
      fail("{}: its first column is not {}. Save it so, with tabs between columns.", path_,
           heading);
    for (auto& row : rows_) row.resize(std::max(row.size(), rows_[0].size()), kMissing);
  }

  std::vector<std::string>* find(const std::string& name) {
    const auto row = std::ranges::find(rows_, name, [](auto& one) { return one[0]; });
    return row == rows_.end() ? nullptr : &*row;
  }

  std::vector<std::string>& find_or_add(const std::string& name) {
    if (std::vector<std::string>* row = find(name)) return *row;
    rows_.emplace_back(rows_[0].size(), kMissing)[0] = name;
    return rows_.back();
  }

  // Returns the index of the column, which it adds if need be.
  size_t column(const std::string& heading) {
    const size_t place = place_of(each(rows_[0], lower_case), heading);
    if (place < rows_[0].size()) return place;
    for (auto& row : rows_) row.insert(row.begin() + place, kMissing);
    rows_[0][place] = heading;
    return place;
  }

  void remove(const std::string& name) {
    std::erase_if(rows_, [&](const auto& row) { return row[0] == name; });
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

void require_group_name(const std::string& group) {
  if (group.size() > kMaxGroupBytes || tsv_cell(group) != group)
    fail("A group cannot be named '{}'. Use up to {} characters, and begin with a letter or digit.",
         group, kMaxGroupBytes);
}

void set_session_group(const std::string& study, const std::string& subject,
                       const std::string& session, const std::string& group) {
  require_group_name(group);
  const std::filesystem::path path = sessions_table(study, subject);
  make_folder(path.parent_path());
  NamedRows table(study, path, "session_id");
  const size_t column = table.column("group");
  const std::string cell = trim(group).empty() ? kMissing : std::string(trim(group));
  if (std::exchange(table.find_or_add("ses-" + session)[column], cell) == cell) return;
  log_change(study, "session_group", {{"subject", subject}, {"session", session}, {"group", cell}});
  table.write();
}

void set_group(const std::string& study, const std::string& subject, const std::string& group) {
  require_group_name(group);
  NamedRows table(study, path_of_table(study), "participant_id");
  const size_t column = table.column("group");
  std::vector<std::string>* row = table.find("sub-" + subject);
  if (row == nullptr) fail("participants.tsv has no row for {}. Set them up first.", subject);
  const std::string cell = trim(group).empty() ? kMissing : std::string(trim(group));
  if ((*row)[column] == cell) return;
  log_change(study, "group", {{"subject", subject}, {"group", cell}, {"was", (*row)[column]}});
  (*row)[column] = cell;
  table.write();
}

std::string merge_participant_rows(const std::string& study, const std::string& from,
                                   const std::string& to) {
  NamedRows table(study, path_of_table(study), "participant_id");
  const std::vector<std::string>* old_row = table.find("sub-" + from);
  std::vector<std::string>* row = table.find("sub-" + to);
  if (old_row == nullptr || row == nullptr) return "";
  for (size_t column = 1; column < std::min(row->size(), old_row->size()); ++column) {
    if ((*row)[column].empty() || (*row)[column] == kMissing) (*row)[column] = (*old_row)[column];
  }
  std::string removed = join(*old_row, "\t");
  table.remove("sub-" + from);
  table.write();
  return removed;
}

}  // namespace ambula
