#include "ambula/study/records.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/io/study.h"

namespace ambula {
namespace {

constexpr size_t kMaxTextBytes = 4000;
constexpr size_t kMaxPlannedSessions = 1000;

std::string checked_text(const std::string& text, std::string_view what) {
  if (trim(text).empty()) fail("{} is empty. Write a few words.", what);
  if (text.size() > kMaxTextBytes)
    fail("{} is too long. Use at most {} characters.", what, kMaxTextBytes);
  return std::string(trim(text));
}

void follow_refiling(const Json& change, StudyRecords& records) {
  const std::string from = change.at("subject");
  const std::string session = change.at("session");
  for (StudyNote& note : records.notes) {
    if (note.subject != from || (!session.empty() && note.session != session)) continue;
    note.subject = change.at("to_subject");
    if (!session.empty()) note.session = change.at("to_session");
  }
  if (!session.empty()) return;
  if (const auto language = records.languages.extract(from))
    records.languages.emplace(change.at("to_subject"), language.mapped());
}

void apply(const Json& change, StudyRecords& records) {
  const std::string what = change.at("what");
  if (what == "setup") records.setup.update(change.at("setup"));
  if (what == "settings") records.settings.update(change.at("settings"));
  if (what == "language") records.languages[change.at("subject")] = change.at("language");
  if (what == "note")
    records.notes.push_back(
        {change.at("time"), change.at("subject"), change.at("session"), change.at("text")});
  if (what == "refile") follow_refiling(change, records);
  if (what != "plan") return;
  records.plan.clear();
  for (const Json& stage : change.at("plan"))
    records.plan.push_back({stage.at("sessions"), stage.at("protocols")});
}

// Logs the fields of `values` that differ from those remembered.
void remember(const std::string& study, const std::string& what, const Json& remembered,
              const Json& values) {
  Json changed = Json::object();
  for (const auto& [key, value] : values.items()) {
    if (remembered.value(key, Json()) != value) changed[key] = value;
  }
  if (!changed.empty()) log_change(study, what, {{what, changed}});
}

void require_run(const std::string& study, const std::string& run) {
  if (std::ranges::none_of(find_runs(study),
                           [&](const RunFiles& files) { return files.stem.filename() == run; }))
    fail("The study has no run '{}'. Load the page again.", run);
}

// Returns a value as it would be read out: without quotes, braces or underscores in its keys.
std::string plain(const Json& value) {
  if (value.is_boolean()) return value == true ? "yes" : "no";
  if (value.is_number()) return fmt::format("{:.4g}", value.get<double>());
  if (!value.is_structured()) return value.is_string() ? value.get<std::string>() : value.dump();
  std::vector<std::string> parts;
  for (const auto& [key, part] : value.items()) {
    std::string name = value.is_object() ? key + " " : "";
    std::ranges::replace(name, '_', ' ');
    if (const std::string text = plain(part); !text.empty()) parts.push_back(name + text);
  }
  return join(parts);
}

}  // namespace

size_t StudyRecords::n_planned_sessions() const {
  size_t n_sessions = 0;
  for (const PlanStage& stage : plan) n_sessions += stage.n_sessions;
  return n_sessions;
}

StudyRecords read_records(const std::string& study) {
  StudyRecords records;
  for (const Json& change : read_changes(study)) {
    try {
      apply(change, records);
    } catch (const Json::exception&) {
      continue;  // An entry that was damaged by hand must not lock the study.
    }
  }
  return records;
}

void remember_setup(const std::string& study, const Json& setup) {
  remember(study, "setup", read_records(study).setup, setup);
}

void remember_settings(const std::string& study, const Json& settings) {
  remember(study, "settings", read_records(study).settings, settings);
}

void set_plan(const std::string& study, const std::vector<PlanStage>& plan) {
  for (const PlanStage& stage : plan) {
    if (stage.n_sessions < 1 || stage.n_sessions > kMaxPlannedSessions)
      fail("A stage of the plan needs 1 to {} sessions.", kMaxPlannedSessions);
    if (stage.protocols.empty()) fail("A stage of the plan has no protocol. Choose at least one.");
  }
  log_change(study, "plan", {{"plan", list(plan, [](const PlanStage& stage) {
                                return Json{{"sessions", stage.n_sessions},
                                            {"protocols", stage.protocols}};
                              })}});
}

void set_language(const std::string& study, const std::string& subject, const std::string& code) {
  if (read_records(study).languages[subject] != code)
    log_change(study, "language", {{"subject", subject}, {"language", code}});
}

void add_note(const std::string& study, const StudyNote& note) {
  log_change(study, "note",
             {{"subject", note.subject},
              {"session", note.session},
              {"text", checked_text(note.text, "The note")}});
}

void exclude_run(const std::string& study, const std::string& run, const std::string& reason) {
  require_run(study, run);
  log_change(study, "exclude", {{"run", run}, {"reason", checked_text(reason, "The reason")}});
}

void include_run(const std::string& study, const std::string& run) {
  require_run(study, run);
  log_change(study, "include", {{"run", run}});
}

std::string describe_change(const Json& change) {
  const auto of = [&](const char* key) { return plain(change.value(key, Json(""))); };
  const std::string what = of("what");
  if (what == "setup") return "Set-up: " + of("setup") + ".";
  if (what == "settings") return "Settings: " + of("settings") + ".";
  if (what == "plan") return "Plan: " + (of("plan").empty() ? "none" : of("plan")) + ".";
  if (what == "participant") return "Added " + of("subject") + ".";
  if (what == "language") return fmt::format("Language of {}: {}.", of("subject"), of("language"));
  if (what == "group")
    return fmt::format("Group of {}: {}, in place of {}.", of("subject"), of("group"), of("was"));
  if (what == "note") return fmt::format("Note on {}: {}", of("subject"), of("text"));
  if (what == "exclude") return fmt::format("Excluded {}: {}", of("run"), of("reason"));
  if (what == "include") return fmt::format("Included {} again.", of("run"));
  if (what == "rating")
    return fmt::format("Corrected {} of {} from {} to {}.", of("questionnaire"), of("subject"),
                       of("was"), of("ratings"));
  if (what == "thresholds")
    return fmt::format("Thresholds kept for {}: {}.", of("subject"), of("thresholds"));
  if (what == "session_group")
    return fmt::format("Group of {} in session {}: {}.", of("subject"), of("session"), of("group"));
  if (what == "import") return fmt::format("Imported {} as {}.", of("file"), of("as"));
  if (what == "move_run") return fmt::format("Renamed {} to {}.", of("run"), of("to"));
  if (what != "refile") return plain(change);
  if (of("session").empty())
    return fmt::format("Filed all of {} under {}.", of("subject"), of("to_subject"));
  return fmt::format("Filed session {} of {} as session {} of {}.", of("session"), of("subject"),
                     of("to_session"), of("to_subject"));
}

}  // namespace ambula
