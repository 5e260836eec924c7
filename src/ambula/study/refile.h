// Corrects a mistyped code or session, by filing what was recorded under the right one.
#pragma once

#include <string>
#include <vector>

namespace ambula {

// It covers all of the participant, unless it names one session, run, rating or note.
struct Refiling {
  std::string subject;
  std::string session;
  std::string to_subject;
  std::string to_session;  // If this is empty, the label stays.
  std::string run;         // Its identity, or its name.
  std::string rating;      // These two are identities.
  std::string note;
  bool is_new = false;   // `to_subject` is another person than the one whose code looks like it.
  bool is_name = false;  // `subject` could identify the person, so the export must not have it.
  bool is_session_open = false;  // The session is under way, so it exists even with nothing in it.

  bool is_of_one_record() const { return !run.empty() || !rating.empty() || !note.empty(); }
  bool is_of_all() const { return session.empty() && !is_of_one_record(); }
};

struct Refiled {
  std::vector<std::string> warnings;
  bool is_code_retired = false;  // The study no longer has `subject`.
};

// Moves what is covered, with all that belongs to it, in one transaction, and logs that. The other
// participant may exist already: runs and models then take the next free numbers, and that person's
// own group, language and thresholds prevail. Files that Ambula does not know stay, with a warning.
// Throws an InputError, and changes nothing, for a bad label, if there is nothing to move, or while
// either person is being recorded.
Refiled refile(const std::string& study, Refiling refiling);

// Returns the labels of all sessions in which the participant has anything.
std::vector<std::string> sessions_of(const std::string& study, const std::string& subject);

}  // namespace ambula
