// Reads and edits the study's participants.tsv, and its tables of sessions. Columns that a lab has
// added are kept.
#pragma once

#include <map>
#include <string>

namespace ambula {

// Returns the group of each participant who has one.
std::map<std::string, std::string> read_groups(const std::string& study);

// Sets a participant's group, or clears it if `group` is empty, and logs that. Throws an InputError
// if the table lacks the participant, or is not in the form that BIDS defines.
void set_group(const std::string& study, const std::string& subject, const std::string& group);

// Sets the group of one session, in BIDS's sub-S/sub-S_sessions.tsv, and logs that. An empty
// `group` leaves the participant's own to apply.
void set_session_group(const std::string& study, const std::string& subject,
                       const std::string& session, const std::string& group);
// Throws an InputError unless a table can hold this as a group.
void require_group_name(const std::string& group);

// Fills the empty cells of `to` from the row of `from`, and removes that row, which it returns.
std::string merge_participant_rows(const std::string& study, const std::string& from,
                                   const std::string& to);

}  // namespace ambula
