// What a study remembers beside its runs. Each function that changes something adds an entry to the
// study's log of changes, and throws an InputError for a value that is not allowed.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "ambula/core/json.h"
#include "ambula/io/study.h"

namespace ambula {

// A stretch of the plan, in which each session has the same protocols.
struct PlanStage {
  size_t n_sessions = 0;
  std::vector<std::string> protocols;
};

struct StudyNote {
  std::string time;
  std::string subject;
  std::string session;
  std::string text;
  std::string id;  // It stays the same wherever the note is filed.
  std::string by;
};

struct StudyRecords {
  // The set-up of this thread's console (see ActingAs), without participant and session. A console
  // that has none yet gets the one that was changed last.
  Json setup = Json::object();
  Json settings = Json::object();  // The console's other settings, each by its name.
  std::vector<PlanStage> plan;
  std::vector<StudyNote> notes;
  std::map<std::string, std::string> languages;  // Each participant's, if it was chosen.

  size_t n_planned_sessions() const;
};

StudyRecords read_records(const std::string& study);

// These two log nothing if nothing changes. Settings that `settings` lacks keep their values.
void remember_setup(const std::string& study, const Json& setup);
void remember_settings(const std::string& study, const Json& settings);
void set_plan(const std::string& study, const std::vector<PlanStage>& plan);
void set_language(const std::string& study, const std::string& subject, const std::string& code);
// Returns the note's identity.
std::string add_note(const std::string& study, const StudyNote& note);
// These two stay in their files, and no longer count. `key` is as find_answers() takes it.
void withdraw_note(const std::string& study, const std::string& subject, const std::string& id);
void withdraw_rating(const std::string& study, const std::string& subject, const Json& key);
// `run` is the name or the identity of one of the study's runs. It stays on the disk, and no longer
// counts.
void exclude_run(const std::string& study, const std::string& run, const std::string& reason);
void include_run(const std::string& study, const std::string& run);

// These throw an InputError if there is no such record. An empty `subject` stands for anybody's
// run.
RunFiles find_run(const std::string& study, const std::string& name_or_id,
                  const std::string& subject = "");
StudyNote find_note(const std::string& study, const std::string& subject, const std::string& id);

// Returns the log as it was written, but for the content of notes and ratings that have been
// withdrawn.
std::vector<Json> changes_to_show(const std::string& study);
// Returns a sentence for people on an entry of the log.
std::string describe_change(const Json& change);

}  // namespace ambula
