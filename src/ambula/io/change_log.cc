#include "ambula/io/change_log.h"

#include <ctime>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/io/bids.h"
#include "ambula/io/checksums.h"
#include "ambula/io/json_files.h"
#include "ambula/io/study_change.h"
#include "ambula/io/study_layout.h"
#include "ambula/platform/calendar.h"
#include "ambula/platform/filesystem.h"
#include "ambula/platform/system.h"

namespace ambula {
namespace {

thread_local Author present_author;

std::string local_time() {
  const std::time_t now = std::time(nullptr);
  const std::tm local = platform::local_date(now);
  const int64_t offset_min = (platform::unix_seconds(local) - now) / 60;
  return fmt::format("{}-{:02}-{:02}T{:02}:{:02}:{:02}{:+05}", local.tm_year + 1900,
                     local.tm_mon + 1, local.tm_mday, local.tm_hour, local.tm_min, local.tm_sec,
                     offset_min / 60 * 100 + offset_min % 60);
}

// Release 0.2 gave notes no identity. The count tells apart two that are the same.
void identify_notes(std::vector<Json>& changes) {
  std::map<std::string, int> n_seen;
  for (Json& change : changes) {
    if (change["what"] != "note" || change.contains("id")) continue;
    const std::string content =
        text_in(change, "time") + text_in(change, "subject") + text_in(change, "text");
    change["id"] = id_from(fmt::format("{} {}", ++n_seen[content], content));
  }
}

void file_under(Json& change, const std::string& subject, const std::string& session) {
  if (change.contains("subject") && change["subject"] != subject) {
    change["subject"] = subject;
    change["moves"] = change.value("moves", 0) + 1;
  }
  if (change.contains("session") && !session.empty()) change["session"] = session;
}

bool is_correction(const Json& change) {
  return change["what"] == "refile" || change["what"] == "move_run" ||
         change["what"] == "move_note";
}

void follow(const Json& correction, Json& change) {
  const auto is_same = [&](const char* key) {
    return change.contains(key) && text_in(change, key) == text_in(correction, key);
  };
  // After a merge, one site's earlier corrections say nothing of the other's codes.
  if (is_correction(change) || !text_in(change, "site").starts_with(text_in(correction, "site")))
    return;
  if (correction["what"] == "move_run") {
    if (!is_same("run")) return;
    const std::string run = text_in(correction, "to");
    change["run"] = run;
    file_under(change, bids_entity(run, "sub"), bids_entity(run, "ses"));
  } else if (correction["what"] == "move_note"
                 ? text_in(change, "id") == text_in(correction, "note")
                 : is_same("subject") &&
                       (text_in(correction, "session").empty() || is_same("session"))) {
    file_under(change, text_in(correction, "to_subject"), text_in(correction, "to_session"));
  }
}

}  // namespace

ActingAs::ActingAs(Author author) : before_(std::exchange(present_author, std::move(author))) {}

ActingAs::~ActingAs() { present_author = std::move(before_); }

const Author& ActingAs::now() { return present_author; }

std::string text_in(const Json& change, const char* key) {
  const auto found = change.find(key);
  return found != change.end() && found->is_string() ? found->get<std::string>() : "";
}

Json new_change(const std::string& what, const Json& details) {
  Json line{{"version", kChangeLogVersion},
            {"time", local_time()},
            {"what", what},
            {"by", present_author.name.empty() ? platform::login_name() : present_author.name}};
  line.update(details);
  return line;
}

void log_change(const std::string& study, const std::string& what, const Json& details) {
  StudyChange change(study);
  change.log(what, details);
  change.commit();
}

std::vector<Json> read_changes_as_written(const std::string& study) {
  settle_study(study);
  const std::string path = filesystem::path(study) / kChangeLogFile;
  std::vector<Json> changes = read_json_lines(path);
  std::erase_if(changes, [](const Json& change) { return !change.contains("what"); });
  for (const Json& change : changes) {
    if (change.value("version", Json()) > kChangeLogVersion)
      fail("{}: a later release of Ambula wrote this. Install that release.", path);
  }
  identify_notes(changes);
  return changes;
}

std::vector<Json> read_changes(const std::string& study) {
  std::vector<Json> changes = read_changes_as_written(study);
  for (size_t i = 0; i < changes.size(); ++i) {
    if (!is_correction(changes[i])) continue;
    for (Json& earlier : std::span(changes).first(i)) follow(changes[i], earlier);
  }
  return changes;
}

Json change_in_force(const std::vector<Json>& changes, const std::string& what,
                     const std::string& subject, const std::function<bool(const Json&)>& fits) {
  const Json* found = nullptr;
  for (const Json& change : changes) {
    if (change["what"] != what || text_in(change, "subject") != subject || (fits && !fits(change)))
      continue;
    if (found == nullptr || change.value("moves", 0) <= found->value("moves", 0)) found = &change;
  }
  return found == nullptr ? Json() : *found;
}

Exclusions read_exclusions(const std::string& study) {
  Exclusions exclusions;
  for (const Json& change : read_changes(study)) {
    if (change["what"] == "exclude") exclusions[text_in(change, "run")] = text_in(change, "reason");
    if (change["what"] == "include") exclusions.erase(text_in(change, "run"));
  }
  return exclusions;
}

}  // namespace ambula
