// What a study remembers beside its runs. Each function that changes something adds an entry to the
// study's log of changes, and throws an InputError for a value that is not allowed.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "ambula/core/json.h"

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
};

struct StudyRecords {
  Json setup = Json::object();     // The console's set-up, without participant and session.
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
void add_note(const std::string& study, const StudyNote& note);
// `run` is the name of one of the study's runs. It stays on the disk, and no longer counts.
void exclude_run(const std::string& study, const std::string& run, const std::string& reason);
void include_run(const std::string& study, const std::string& run);

// Returns a sentence for people on an entry of the log.
std::string describe_change(const Json& change);

}  // namespace ambula
