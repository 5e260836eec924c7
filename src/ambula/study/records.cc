#include "ambula/study/records.h"

#include <algorithm>
#include <set>

#include "ambula/analysis/stored_answers.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/io/checksums.h"
#include "ambula/io/run_manifest.h"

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

// Each console's entries hold what changed from its own last set-up.
Json setup_of(const std::vector<Json>& changes, const std::string& console) {
  Json setup = Json::object();
  for (const Json& change : changes) {
    if (change["what"] == "setup" && text_in(change, "console") == console &&
        change.value("setup", Json()).is_object())
      setup.update(change["setup"]);
  }
  return setup;
}

void apply(const Json& change, const std::vector<Json>& changes, StudyRecords& records) {
  const std::string what = change.at("what");
  if (what == "settings") records.settings.update(change.at("settings"));
  if (what == "language") {
    const std::string subject = change.at("subject");
    const std::string code = change_in_force(changes, what, subject).at("language");
    records.languages[subject] = code;
  }
  if (what == "note")
    records.notes.push_back({change.at("time"), change.at("subject"), change.at("session"),
                             change.at("text"), change.at("id"), text_in(change, "by")});
  if (what == "withdraw_note")
    std::erase_if(records.notes,
                  [&](const StudyNote& note) { return change.at("note") == note.id; });
  if (what != "plan") return;
  records.plan.clear();
  for (const Json& stage : change.at("plan"))
    records.plan.push_back({stage.at("sessions"), stage.at("protocols")});
}

// Returns the fields of `values` that differ from those remembered.
Json changed_fields(const Json& remembered, const Json& values) {
  Json changed = Json::object();
  for (const auto& [key, value] : values.items()) {
    if (remembered.value(key, Json()) != value) changed[key] = value;
  }
  return changed;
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
  const std::vector<Json> changes = read_changes(study);
  std::string last_console;
  for (const Json& change : changes) {
    if (change["what"] == "setup") last_console = text_in(change, "console");
    try {
      apply(change, changes, records);
    } catch (const Json::exception&) {
      continue;  // An entry that was damaged by hand must not lock the study.
    }
  }
  const std::string& console = ActingAs::now().console;
  if (!console.empty()) records.setup = setup_of(changes, console);
  if (records.setup.empty()) records.setup = setup_of(changes, last_console);
  return records;
}

void remember_setup(const std::string& study, const Json& setup) {
  const StudyLock lock(study);
  const std::string& console = ActingAs::now().console;
  // A console's first entry also holds what it took over, which is then its own.
  const Json own = setup_of(read_changes(study), console);
  Json wanted = own.empty() ? read_records(study).setup : own;
  wanted.update(setup);
  if (const Json changed = changed_fields(own, wanted); !changed.empty())
    log_change(study, "setup", {{"setup", changed}, {"console", console}});
}

void remember_settings(const std::string& study, const Json& settings) {
  if (const Json changed = changed_fields(read_records(study).settings, settings); !changed.empty())
    log_change(study, "settings", {{"settings", changed}});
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

std::string add_note(const std::string& study, const StudyNote& note) {
  std::string id = new_id();
  log_change(study, "note",
             {{"id", id},
              {"subject", note.subject},
              {"session", note.session},
              {"text", checked_text(note.text, "The note")}});
  return id;
}

StudyNote find_note(const std::string& study, const std::string& subject, const std::string& id) {
  for (const StudyNote& note : read_records(study).notes) {
    if (note.id == id && note.subject == subject) return note;
  }
  fail("{} has no such note. It may have been moved or withdrawn. Load the page again.", subject);
}

void withdraw_note(const std::string& study, const std::string& subject, const std::string& id) {
  const StudyLock lock(study);
  log_change(
      study, "withdraw_note",
      {{"note", id}, {"subject", subject}, {"session", find_note(study, subject, id).session}});
}

void withdraw_rating(const std::string& study, const std::string& subject, const Json& key) {
  StudyChange change(study);
  const StoredAnswers stored = find_answers(study, subject, key);
  withdraw_answers(change, subject, stored);
  change.log("withdraw_rating", {{"rating", stored.id},
                                 {"subject", subject},
                                 {"session", stored.answers.session},
                                 {"questionnaire", stored.answers.questionnaire}});
  change.commit();
}

RunFiles find_run(const std::string& study, const std::string& name_or_id,
                  const std::string& subject) {
  for (const RunFiles& run : find_runs(study, subject)) {
    if (run.stem.filename() == name_or_id || run_id(run) == name_or_id) return run;
  }
  fail("{} has no run '{}'. It may have been moved. Load the page again.",
       subject.empty() ? "The study" : subject, name_or_id);
}

void exclude_run(const std::string& study, const std::string& run, const std::string& reason) {
  const StudyLock lock(study);
  const std::string name = find_run(study, run).stem.filename();
  log_change(study, "exclude", {{"run", name}, {"reason", checked_text(reason, "The reason")}});
}

void include_run(const std::string& study, const std::string& run) {
  const StudyLock lock(study);
  const std::string name = find_run(study, run).stem.filename();
  log_change(study, "include", {{"run", name}});
}

std::vector<Json> changes_to_show(const std::string& study) {
  std::vector<Json> changes = read_changes_as_written(study);
  std::set<std::string> withdrawn;
  for (const Json& change : changes) {
    if (change["what"] == "withdraw_note") withdrawn.insert(text_in(change, "note"));
    if (change["what"] == "withdraw_rating") withdrawn.insert(text_in(change, "rating"));
  }
  for (Json& change : changes) {
    if (change["what"] == "note" && withdrawn.contains(text_in(change, "id")))
      change["text"] = "[withdrawn]";
    if (change["what"] == "rating" && withdrawn.contains(text_in(change, "rating")))
      change.update({{"ratings", "[withdrawn]"}, {"was", "[withdrawn]"}});
  }
  return changes;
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
  if (what == "electrode")
    return fmt::format("{} {} for {} in session {}.",
                       of("left_out") == "yes" ? "Left out" : "Took back", of("channel"),
                       of("subject"), of("session"));
  if (what == "thresholds")
    return fmt::format("Thresholds kept for {}: {}.", of("subject"), of("thresholds"));
  if (what == "session_group")
    return fmt::format("Group of {} in session {}: {}.", of("subject"), of("session"), of("group"));
  if (what == "import") return fmt::format("Imported {} as {}.", of("file"), of("as"));
  if (what == "move_run") return fmt::format("Renamed {} to {}.", of("run"), of("to"));
  const std::string record = what.ends_with("_note") ? "a note" : of("questionnaire");
  if (what == "withdraw_note" || what == "withdraw_rating")
    return fmt::format("Withdrew {} of {} in session {}.", record, of("subject"), of("session"));
  if (what == "move_note" || what == "move_rating")
    return fmt::format("Filed {} of {} under session {} of {}.", record, of("subject"),
                       of("to_session"), of("to_subject"));
  if (what == "enrol")
    return fmt::format("Enrolled {}{}{}.", of("subject"), of("strata").empty() ? "" : ", with ",
                       of("strata"));
  if (what == "leave_trial")
    return fmt::format("{} withdrew from the trial: {}", of("subject"), of("reason"));
  if (what == "unblind") return fmt::format("Unblinded {}: {}", of("subject"), of("reason"));
  if (what == "unblind_all") return "Unblinded the whole trial: " + of("reason");
  if (what == "merge") return fmt::format("Merged from {}.", of("studies"));
  if (what == "accept") return fmt::format("Accepted as they are: {}.", of("files"));
  if (what != "refile") return plain(change);
  if (of("session").empty())
    return fmt::format("Filed all of {} under {}.", of("subject"), of("to_subject"));
  return fmt::format("Filed session {} of {} as session {} of {}.", of("session"), of("subject"),
                     of("to_session"), of("to_subject"));
}

}  // namespace ambula
