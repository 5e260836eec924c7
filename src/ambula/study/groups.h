// The groups of a study's participants, and those of single sessions in a crossover design.
#pragma once

#include <map>
#include <string>

#include "ambula/io/named_rows.h"

namespace ambula {

// Returns the group of each participant who has one.
std::map<std::string, std::string> read_groups(const std::string& study);
// Returns the group of each of a participant's sessions that has its own.
std::map<std::string, std::string> read_session_groups(const std::string& study,
                                                       const std::string& subject);

// Returns a group of the study whose name differs from `group` only in letter case, or in the
// blanks and dashes between its words. The group that `subject` has, or has in `session`, does not
// count, so that a spelling can be corrected. It is empty if there is none, or if `group` is in
// use.
std::string similar_group(const std::string& study, const std::string& group,
                          const std::string& subject = "", const std::string& session = "");

// Sets a participant's group, or clears it if `group` is empty, and logs that. Throws an InputError
// if the table lacks the participant, or is not in the form that BIDS defines.
void set_group(const std::string& study, const std::string& subject, const std::string& group);

// Sets the group of one session, in BIDS's sub-S/sub-S_sessions.tsv, and logs that. An empty
// `group` leaves the participant's own to apply.
void set_session_group(const std::string& study, const std::string& subject,
                       const std::string& session, const std::string& group);
// Throws an InputError unless a table can hold this as a group.
void require_group_name(const std::string& group);

// These open participants.tsv, and a participant's table of sessions.
NamedRows participant_rows(StudyChange& change);
NamedRows session_rows(StudyChange& change, const std::string& subject);

}  // namespace ambula
