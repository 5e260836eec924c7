// Reads a study's participants.tsv, and checks it against the people who have runs.
#pragma once

#include "ambula/analysis/learning.h"

namespace ambula {

// Adds the table's rows to `participants`. Throws an InputError if it cannot be read.
void add_participants(const std::string& path, Participants& participants);

// Returns the path of a person's BIDS table of sessions, which need not exist.
std::string sessions_table(const std::string& study, const std::string& subject);
// Returns that table's cells, [session][column]. Throws an InputError if it cannot be read.
Participants read_sessions(const std::string& study, const std::string& subject);
// Returns those of the person's study. If they cannot be read, it adds a warning and returns none.
Participants sessions_table_of(const Person& person, std::vector<std::string>& warnings);

// Returns a cell of either kind of table, or "" if there is none.
std::string cell_of(const Participants& table, const std::string& row, const std::string& column);

// Returns the headings of such a table as they are written, with their units, and without that of
// the IDs. `entity` is "participant" or "session". A file that does not exist has none.
std::vector<std::string> own_headings(const std::string& path, const std::string& entity);

// Returns whether participants.tsv says that the person's `affected_side` is the left. It adds a
// warning for a word that it does not know.
bool is_affected_on_left(const Participants& participants, const std::string& person,
                         std::vector<std::string>& warnings);

// Returns a warning if people lack a row while rows match nobody, and one for each two levels of a
// factor whose names nearly match. `factors` are columns of the table, in lower case.
std::vector<std::string> check_participants(const Inputs& inputs,
                                            std::span<const std::string> factors);

}  // namespace ambula
