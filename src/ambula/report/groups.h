// Arranges people's measures by group and by visit, for the sections that compare them.
#pragma once

#include "ambula/analysis/learning.h"
#include "ambula/report/plots.h"
#include "ambula/report/test_table.h"
#include "ambula/stats/anova.h"
#include "ambula/stats/estimates.h"

namespace ambula::report {

using Members = std::vector<const Person*>;

struct Groups {
  std::vector<std::string> names;
  std::vector<Members> members;
};

// Sets each Day::group from the column `factor` of the person's table of sessions, or else of
// `participants`.
void read_day_groups(Person& person, const std::string& factor, const Participants& participants,
                     std::vector<std::string>& warnings);
// Gives groups that differ only in letter case one spelling. For a person whose group changes, the
// cell `factor` of `participants` becomes their sequence of groups. If nobody has a group, every
// day's is "all".
void settle_groups(std::span<Person> people, const std::string& factor, Participants& participants);
// Returns the groups that anybody was in on any day, sorted.
std::vector<std::string> day_groups(std::span<const Person> people);
// Puts together the people who went through the same groups in the same order.
Groups split_by_sequence(std::span<const Person> people);

// Returns the measure at each of the study's first `n_visits` visits, with NaN where it was not
// measured. If `group` is set, only the person's days in that group count.
std::vector<double> by_visit(const Person& person, const std::string& measure, size_t n_visits,
                             const std::optional<std::string>& group = {});
// Returns that for each member, [group][person][visit].
std::vector<Samples> by_visit(const Groups& groups, const std::string& measure, size_t n_visits);
bool is_measured(std::span<const Person> people, const std::string& measure);
// Returns the keys of Day::measures that hold the people's questionnaires.
std::vector<std::string> answered_scores(std::span<const Person> people);

// Returns the slope of the measure over the person's visits, or NaN with fewer than two.
double slope_of(const Person& person, const std::string& measure);
// Returns each person's mean over their days in each group, [group][person], or NaN if there are
// none. The means allow for missed visits, as means_with_gaps() does.
Samples means_in_groups(std::span<const Person> people, const std::string& measure,
                        std::span<const std::string> groups);

struct GroupDifference {
  std::optional<MeanEstimate> estimate;
  bool is_paired = false;
  size_t n_people = 0;
  size_t n_in_smaller = 0;  // With pairs, this is their number.
};

// `a` and `b` are [person], with NaN for one who was not in that group. If most people were in
// both, they are compared with themselves.
GroupDifference compare_groups(const std::vector<double>& a, const std::vector<double>& b);

std::vector<double> without_nan(std::vector<double> values);
// Counts the rows that have any value.
size_t count_measured(const Samples& people);

// Holds the dots of one box, and whose each is.
struct Dots {
  std::vector<double> values;
  std::vector<std::string> people;

  void add(const Person& person, double value);  // It ignores NaN.
};

// Draws a box plot, whose numbers name each dot's person. `panels` must hold no other kind.
void add_boxes(const Frame& frame, std::span<const Dots> boxes, Panels& panels);

}  // namespace ambula::report
