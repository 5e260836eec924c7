// Corrects a mistyped code or session, by filing what was recorded under the right one.
#pragma once

#include <string>
#include <vector>

namespace ambula {

struct Refiling {
  std::string subject;
  std::string session;  // If this is empty, all sessions are meant, and each keeps its label.
  std::string to_subject;
  std::string to_session;  // If this is empty, the label stays.
};

// Moves the runs, models, questionnaires and notes, and logs that. The other participant may exist
// already: runs and models then take the next free numbers. Each run is whole at its new place
// before it leaves the old one. Returns a warning for files that Ambula does not know, which stay.
// Throws an InputError for a bad label, or if there is nothing to move. No run may be under way.
std::vector<std::string> refile(const std::string& study, Refiling refiling);

}  // namespace ambula
