// Arranges people's measures by group and by day, for the sections that compare them.
#pragma once

#include "ambula/analysis/learning.h"
#include "ambula/report/test_table.h"
#include "ambula/stats/anova.h"

namespace ambula::report {

using Members = std::vector<const Person*>;

struct Groups {
  std::vector<std::string> names;
  std::vector<Members> members;
};

// Sets each Day::group from the column `factor` of the person's table of sessions, or else of
// `participants`. For a person whose group changes, that cell of `participants` becomes their
// sequence of groups. If nobody has a group, every day's is "all".
void assign_groups(std::span<Person> people, const std::string& factor, Participants& participants,
                   std::vector<std::string>& warnings);
// Returns the groups that anybody was in on any day, sorted.
std::vector<std::string> day_groups(std::span<const Person> people);
// Puts together the people who went through the same groups in the same order.
Groups split_by_sequence(std::span<const Person> people);

// Returns the measure on the person's own first day, second day and so on, with NaN where it was
// not measured.
std::vector<double> by_day(const Person& person, const std::string& measure);
std::vector<double> without_nan(std::vector<double> values);
// Returns the measure, [group][person][day], of the people who have it on each of their first days.
std::vector<Samples> complete_days(const Groups& groups, const std::string& measure, size_t n_days);

}  // namespace ambula::report
