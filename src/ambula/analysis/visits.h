// Says which of a study's visits each session was, so that a missed one shifts no later one.
#pragma once

#include "ambula/analysis/learning.h"

namespace ambula {

// Sets each Day::visit, by the first of these that applies:
//   1. the session's cell in the column `visit` of the person's table of sessions;
//   2. its label's number or place among the study's, if people share their labels and they are no
//   dates;
//   3. the visit after that of the person's session before.
// A session of `inputs` that the person lacks, as all its runs are excluded or unreadable, keeps
// its place. `uncounted` are the paths of runs that were no part of a visit. Returns warnings.
std::vector<std::string> number_visits(std::span<Person> people, const Inputs& inputs,
                                       std::span<const std::string> uncounted);

// Returns the visit, from 0, of one of the person's days. If it is not set, that is the day's
// place.
size_t visit_of(const Person& person, const Day& day);
// Returns one more than the last visit that anybody had.
size_t count_visits(std::span<const Person> people);

}  // namespace ambula
