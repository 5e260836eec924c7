// A study's log of changes, which only grows. What the study remembers is read from it, so nothing
// can change without an entry. docs/console.md describes the entries.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "ambula/core/json.h"

namespace ambula {

inline constexpr int kChangeLogVersion = 1;

// Who makes the changes that a thread logs.
struct Author {
  std::string name;     // If it is empty, the login name is logged.
  std::string console;  // It tells apart the consoles that share a study.
};

// Sets this thread's author for its lifetime.
class ActingAs {
 public:
  explicit ActingAs(Author author);
  ~ActingAs();
  ActingAs(const ActingAs&) = delete;
  ActingAs& operator=(const ActingAs&) = delete;

  static const Author& now();

 private:
  Author before_;
};

// Returns an entry with the version, the local time, `what`, `by` and the fields of `details`.
Json new_change(const std::string& what, const Json& details);
// Appends such an entry. To change files along with it, use a StudyChange.
void log_change(const std::string& study, const std::string& what, const Json& details);

// Returns the entries, oldest first. Throws an InputError for an entry of a later release.
std::vector<Json> read_changes_as_written(const std::string& study);
// Returns them as the later corrections have left them, whatever their kind:
//
// - An entry's `subject` follows when all of that person is filed under another code.
// - Its `subject` and `session` follow when that session is.
// - Its `run`, and with it any `subject` and `session`, follow when that run is renamed.
//
// `moves` then counts how often its subject has changed.
std::vector<Json> read_changes(const std::string& study);
// Returns the person's last entry of a kind that `fits`, or null. Where two codes were joined, an
// entry that was made under the right one prevails over one that was moved there.
Json change_in_force(const std::vector<Json>& changes, const std::string& what,
                     const std::string& subject, const std::function<bool(const Json&)>& fits = {});

// Returns a field of an entry, or "" if it is missing or no text.
std::string text_in(const Json& change, const char* key);

// Holds the reason for each excluded run, by the run's name, as in sub-A_ses-1_task-free_run-01.
using Exclusions = std::map<std::string, std::string>;
Exclusions read_exclusions(const std::string& study);

}  // namespace ambula
