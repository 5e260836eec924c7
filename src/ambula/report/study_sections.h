// The sections that give the five studies' main results, from several people.
#pragma once

#include "ambula/analysis/comparisons.h"
#include "ambula/report/document.h"

namespace ambula::report {

// Returns whether any of the measures that the papers report was taken in anybody.
bool has_main_measures(std::span<const Person> people);
// Adds those measures by group and by day, with the tests between the groups. A person's group is
// that of each Day, so it may change.
void add_main_measures(std::span<const Person> people, Document& document);
// Adds each person's trends over their runs of choices, and a test of the slopes over people.
void add_run_trends(std::span<const Person> people, Document& document);

// Adds the groups' maps of ERD for each task and state, their spectrograms and their Fisher maps.
void add_day_group_maps(std::span<const Person> people, Document& document);

void add_transfer(std::span<const Person> people, const TransferComparison& comparison,
                  Document& document);
void add_networks(std::span<const Person> people, const NetworkComparison& comparison,
                  Document& document);
// `scores` is [person][condition of kReachConditions].
void add_reach_comparison(std::span<const Person> people,
                          std::span<const std::array<std::optional<ReachScores>, 2>> scores,
                          Document& document);

}  // namespace ambula::report
