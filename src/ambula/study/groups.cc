#include "ambula/study/groups.h"

#include <set>

#include "ambula/analysis/participants.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

constexpr size_t kMaxGroupBytes = 60;

std::string path_of_table(const std::string& study) {
  return filesystem::path(study) / "participants.tsv";
}

std::map<std::string, std::string> groups_in(const Participants& rows) {
  std::map<std::string, std::string> groups;
  for (const auto& [name, cells] : rows) {
    if (cells.contains("group")) groups[name] = cells.at("group");
  }
  return groups;
}

std::string as_logged(const std::string& group) { return group.empty() ? "n/a" : group; }

// The last character stays, since "A-" is not "A".
std::string likeness_of_group(const std::string& group) {
  if (group.empty()) return "";
  std::string likeness = group.substr(0, group.size() - 1);
  std::erase_if(likeness, [](char c) { return c == ' ' || c == '-' || c == '_'; });
  return lower_case(likeness + group.back());
}

}  // namespace

NamedRows participant_rows(StudyChange& change) {
  return {change, path_of_table(change.study()), "participant_id"};
}

NamedRows session_rows(StudyChange& change, const std::string& subject) {
  return {change, sessions_table(change.study(), subject), "session_id"};
}

std::map<std::string, std::string> read_groups(const std::string& study) {
  settle_study(study);
  Participants participants;
  if (filesystem::exists(path_of_table(study)))
    add_participants(path_of_table(study), participants);
  return groups_in(participants);
}

std::map<std::string, std::string> read_session_groups(const std::string& study,
                                                       const std::string& subject) {
  return groups_in(read_sessions(study, subject));
}

std::string similar_group(const std::string& study, const std::string& group,
                          const std::string& subject, const std::string& session) {
  std::set<std::string> known;
  for (const auto& [code, name] : read_groups(study)) {
    if (code != subject || !session.empty()) known.insert(name);
  }
  for (const std::string& code : list_subjects(study)) {
    for (const auto& [label, name] : read_session_groups(study, code)) {
      if (code != subject || label != session) known.insert(name);
    }
  }
  if (known.contains(group)) return "";
  const auto found = std::ranges::find(known, likeness_of_group(group), likeness_of_group);
  return found == known.end() ? "" : *found;
}

void require_group_name(const std::string& group) {
  if (group.size() > kMaxGroupBytes || tsv_cell(group) != group)
    fail("A group cannot be named '{}'. Use up to {} characters, and begin with a letter or digit.",
         group, kMaxGroupBytes);
}

void set_session_group(const std::string& study, const std::string& subject,
                       const std::string& session, const std::string& group) {
  require_group_name(group);
  StudyChange change(study);
  NamedRows table = session_rows(change, subject);
  const std::string cell(trim(group));
  if (table.cell("ses-" + session, "group") == cell) return;
  table.set("ses-" + session, "group", cell);
  change.log("session_group",
             {{"subject", subject}, {"session", session}, {"group", as_logged(cell)}});
  change.commit();
}

void set_group(const std::string& study, const std::string& subject, const std::string& group) {
  require_group_name(group);
  StudyChange change(study);
  NamedRows table = participant_rows(change);
  if (!table.has("sub-" + subject))
    fail("participants.tsv has no row for {}. Set them up first.", subject);
  const std::string cell(trim(group));
  const std::string was = table.cell("sub-" + subject, "group");
  if (was == cell) return;
  table.set("sub-" + subject, "group", cell);
  change.log("group", {{"subject", subject}, {"group", as_logged(cell)}, {"was", as_logged(was)}});
  change.commit();
}

}  // namespace ambula
