// Reads a study's participants.tsv, and checks it against the people who have runs.
#pragma once

#include "ambula/analysis/inputs.h"

namespace ambula {

// Adds the table's rows to `participants`. Throws an InputError if it cannot be read.
void add_participants(const std::string& path, Participants& participants);

// Returns the path of a person's BIDS table of sessions, which need not exist.
std::string sessions_table(const std::string& study, const std::string& subject);
// Returns that table's cells, [session][column]. Throws an InputError if it cannot be read.
Participants read_sessions(const std::string& study, const std::string& subject);

// Returns a warning if people lack a row while rows match nobody, and one for each two levels of a
// factor whose names nearly match. `factors` are columns of the table, in lower case.
std::vector<std::string> check_participants(const Inputs& inputs,
                                            std::span<const std::string> factors);

}  // namespace ambula
