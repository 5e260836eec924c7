// The sections that only write_report() uses, among them the five studies' main results.
#pragma once

#include "ambula/analysis/comparisons.h"
#include "ambula/report/document.h"

namespace ambula::report {

// Adds the sections on one person. Some are only for a person whose report is of nobody else.
void add_person(const Person& person, const Recipe& recipe, bool is_alone, Document& document);
// Adds the person's questionnaires, if there are any.
void add_answers(const Person& person, Document& document);
// Returns the artefact_warnings() of the person's last day with rhythms.
std::vector<std::string> artefact_warnings(const Person& person);
// Returns whether Ambula logged any of the person's runs. Only such runs have a dose.
bool has_log(const Inputs& inputs, const std::string& person);

// The planned test of whether methods or conditions differ within people.
struct MethodComparison {
  std::string what;
  std::string means;  // This has each one's name and mean.
  size_t n_people = 0;
  TestResult test;
};

// Adds the table of planned comparisons: for each measure, each group's slope over visits, and how
// the groups differ in slope and in mean; then `methods`. Returns the sentences that may open the
// report. Where there is no effect, they claim one with a probability of at most 0.05.
std::vector<std::string> add_planned(std::span<const Person> people,
                                     std::span<const std::string> measures,
                                     std::span<const MethodComparison> methods, Document& document);
// Returns the measures by which the people's kind of study is judged first.
std::vector<std::string> leading_measures(std::span<const Person> people);

// Returns whether any of the measures that the papers report was taken in anybody.
bool has_main_measures(std::span<const Person> people);
// Adds those measures by group and by day, with the tests between the groups. A person's group is
// that of each Day, so it may change.
void add_main_measures(std::span<const Person> people, Document& document);
// Adds each person's trends over their runs of choices, and a test of the slopes over people.
void add_run_trends(std::span<const Person> people, Document& document);

// Adds the groups' maps of ERD for each task and state, their spectrograms and their Fisher maps.
void add_day_group_maps(std::span<const Person> people, Document& document);
// Says whose maps are mirrored, if anybody's are.
void add_mirror_note(std::span<const Person* const> people, Document& document);

// Each of these three also appends to `planned`.
void add_transfer(std::span<const Person> people, const TransferComparison& comparison,
                  std::vector<MethodComparison>& planned, Document& document);
void add_networks(std::span<const Person> people, const NetworkComparison& comparison,
                  std::vector<MethodComparison>& planned, Document& document);
// `scores` is [person][condition of kReachConditions].
void add_reach_comparison(std::span<const Person> people,
                          std::span<const std::array<std::optional<ReachScores>, 2>> scores,
                          std::vector<MethodComparison>& planned, Document& document);

}  // namespace ambula::report
