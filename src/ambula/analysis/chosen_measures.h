// Finds the measures that a user has named, among Ambula's and in the study's own tables.
#pragma once

#include "ambula/analysis/learning.h"

namespace ambula {

// Returns the keys of Day::measures that `names` stand for, in any letter case. A name may also be
// a column of numbers in the people's tables of sessions, or else in participants.tsv, which is
// then added to their days. Throws an InputError for any other name, and for a cell that is no
// number.
std::vector<std::string> choose_measures(std::span<const std::string> names,
                                         std::span<Person> people,
                                         const Participants& participants);

}  // namespace ambula
