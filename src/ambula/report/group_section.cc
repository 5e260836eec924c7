#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/analysis/visits.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/table_cells.h"
#include "ambula/report/groups.h"
#include "ambula/report/plots.h"
#include "ambula/report/sections.h"
#include "ambula/report/study_sections.h"
#include "ambula/report/test_table.h"
#include "ambula/report/words.h"
#include "ambula/stats/anova.h"
#include "ambula/stats/correlation.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"
#include "ambula/stats/gaps.h"
#include "ambula/stats/groups.h"
#include "ambula/stats/normality.h"
#include "ambula/stats/paired.h"

namespace ambula::report {
namespace {

Groups split_by(const Members& people, const Participants& participants,
                const std::string& factor) {
  std::map<std::string, std::pair<std::string, Members>> by_level;
  for (const Person* person : people) {
    const auto row = participants.find(person->code);
    if (row == participants.end() || !row->second.contains(factor)) continue;
    auto& [name, members] = by_level[lower_case(row->second.at(factor))];
    if (name.empty()) name = row->second.at(factor);
    members.push_back(person);
  }
  return {each(by_level, [](const auto& entry) { return entry.second.first; }),
          each(by_level, [](const auto& entry) { return entry.second.second; })};
}

using ByPerson = std::map<const Person*, double>;

ByPerson means_of(std::span<const Person> people, const std::string& measure) {
  const size_t n_visits = count_visits(people);
  const std::vector<double> means = means_with_gaps(
      each(people, [&](const Person& person) { return by_visit(person, measure, n_visits); }));
  ByPerson found;
  for (size_t p = 0; p < people.size(); ++p) {
    if (!std::isnan(means[p])) found[&people[p]] = means[p];
  }
  return found;
}

// Returns [group][person], without the people who have no value.
Samples values_by_group(std::span<const Members> groups, const ByPerson& values) {
  return each(groups, [&](const Members& members) {
    return without_nan(each(members, [&](const Person* person) -> double {
      return values.contains(person) ? values.at(person) : NAN;
    }));
  });
}

void test_between(const Groups& groups, const std::string& what, const Samples& values,
                  TestTable& tests) {
  const size_t n = joined(values).size();
  for (size_t g = 0; g < values.size(); ++g)
    tests.add(what + ", " + groups.names[g], "Shapiro-Wilk", values[g].size(),
              shapiro_wilk_test(values[g]), "1 − W");
  if (values.size() < 2) return;
  tests.add(what, "Bartlett", n, bartlett_test(values), "variance ratio");
  tests.add(what, "Breusch-Pagan", n, breusch_pagan_test(values), "R²");
  tests.add(what, "One-way ANOVA", n, one_way_anova(values), "η²");
  tests.add(what, "Kruskal-Wallis", n, kruskal_wallis_test(values), "ε²");
  for (size_t a = 0; a < values.size(); ++a) {
    for (size_t b = a + 1; b < values.size(); ++b) {
      const std::string pair = fmt::format("{}, {} − {}", what, groups.names[a], groups.names[b]);
      const size_t n_pair = values[a].size() + values[b].size();
      tests.add_estimate(pair, "Welch's t", n_pair, estimate_difference(values[a], values[b]));
      tests.add(pair, "Wilcoxon rank-sum", n_pair, rank_sum_test(values[a], values[b]), "r");
    }
  }
}

void test_two_way(const TwoWayAnova& result, const char* test, const std::string& first,
                  const std::string& second, size_t n, TestTable& tests) {
  tests.add(first, test, n, result.first, "partial η²");
  tests.add(second, test, n, result.second, "partial η²");
  tests.add(first + " × " + second, test, n, result.interaction, "partial η²");
}

// `values` is [group][person][visit].
void test_days(const Groups& groups, std::span<const Samples> values, TestTable& tests) {
  size_t n_all = 0;
  for (size_t g = 0; g < values.size(); ++g) {
    const size_t n = count_measured(values[g]);
    const size_t n_days = values[g][0].size();
    n_all += n;
    const std::string of = "Days, " + groups.names[g];
    const RepeatedAnova result = repeated_anova_with_gaps(values[g]);
    tests.add(of, "Repeated-measures ANOVA", n, result.uncorrected, "partial η²");
    if (n_days > 2) {
      const size_t n_whole = std::ranges::count_if(
          values[g], [](const std::vector<double>& own) { return !std::isnan(mean(own)); });
      tests.add(of, "Mauchly", n_whole, result.mauchly, "ε");
      tests.add(of, "With Greenhouse-Geisser", n, result.corrected, "partial η²");
    }
    auto pair = result.pairs.begin();
    for (size_t a = 0; a < n_days && !result.pairs.empty(); ++a) {
      for (size_t b = a + 1; b < n_days; ++b, ++pair) {
        const size_t n_both = std::ranges::count_if(values[g], [&](const std::vector<double>& own) {
          return !std::isnan(own[a] + own[b]);
        });
        if (n_both > 1)
          tests.add(fmt::format("Day {} − {}, {}", b + 1, a + 1, groups.names[g]), "Fisher's LSD",
                    n_both, *pair, "d");
      }
    }
  }
  if (values.size() > 1)
    test_two_way(mixed_anova_with_gaps(values), "Mixed ANOVA", "Group", "Day", n_all, tests);
}

void test_slopes(const Groups& groups, const Samples& slopes, TestTable& tests) {
  for (size_t g = 0; g < slopes.size(); ++g) {
    const std::string of = "Slope, " + groups.names[g];
    const double n = slopes[g].size();
    const double n_rising =
        std::ranges::count_if(slopes[g], [](double value) { return value > 0; });
    tests.add_estimate(of, "t against 0", slopes[g].size(), estimate_mean(slopes[g]));
    tests.add(of, "Wilcoxon signed-rank", slopes[g].size(), signed_rank_test(slopes[g]), "r");
    if (n > 0)
      tests.add(
          of, "Binomial", slopes[g].size(),
          TestResult{n_rising,
                     std::min(1.0, 2 * binomial_tail(std::max(n_rising, n - n_rising), n, 0.5)),
                     n_rising / n},
          "share rising");
  }
}

// `values` is [group][person][visit].
void add_days_figure(const Groups& groups, const std::string& measure,
                     std::span<const Samples> values, const std::vector<Dots>& slopes,
                     Document& document) {
  Axis places{"Group and day"};
  std::vector<Dots> boxes;
  for (size_t g = 0; g < values.size(); ++g) {
    for (size_t day = 0; day < values[g][0].size(); ++day) {
      places.names.push_back(fmt::format("{} {}", groups.names[g], day + 1));
      boxes.emplace_back();
      for (size_t p = 0; p < values[g].size(); ++p)
        boxes.back().add(*groups.members[g][p], values[g][p][day]);
    }
  }
  Panels panels;
  add_boxes({"By day", places, {in_words(measure)}, 580}, boxes, panels);
  if (!joined(each(slopes, &Dots::values)).empty())
    add_boxes({"Each person's slope", {"Group", {}, groups.names}, {"Change a day"}, 300}, slopes,
              panels);
  document.figure("groups", "Each dot is one person. Days are the study's visits.", panels.svgs,
                  panels.numbers);
}

std::vector<Dots> dots_of(const Groups& groups, const std::function<double(const Person&)>& value) {
  return each(groups.members, [&](const Members& members) {
    Dots dots;
    for (const Person* person : members) dots.add(*person, value(*person));
    return dots;
  });
}

// Adds the figure of one measure, and the tests of how it changes over days.
void add_changes(const Groups& groups, const std::string& measure, size_t n_visits,
                 const ByPerson& means, TestTable& tests, Document& document) {
  const std::vector<Samples> values = by_visit(groups, measure, n_visits);
  const std::vector<Dots> slopes =
      dots_of(groups, [&](const Person& person) { return slope_of(person, measure); });
  const Samples slope_values = each(slopes, &Dots::values);
  const std::vector<double> all_slopes = joined(slope_values);
  if (!all_slopes.empty() && std::ranges::count(all_slopes, 0.0) == std::ssize(all_slopes)) {
    Panels panels;
    add_boxes({"", {"Group", {}, groups.names}, {in_words(measure)}},
              dots_of(groups,
                      [&](const Person& person) -> double {
                        return means.contains(&person) ? means.at(&person) : NAN;
                      }),
              panels);
    return document.figure("groups", "Each dot is one person, and is the same on all their days.",
                           panels.svgs, panels.numbers);
  }
  add_days_figure(groups, measure, values, slopes, document);
  if (all_slopes.empty()) return;
  test_slopes(groups, slope_values, tests);
  test_between(groups, "Slope", slope_values, tests);
  test_days(groups, values, tests);
}

void test_correlations(std::span<const Person> people, const Participants& participants,
                       std::span<const std::string> measures, Document& document) {
  std::map<std::string, ByPerson> variables;
  std::vector<std::string> names = answered_scores(people);
  names.insert(names.end(), measures.begin(), measures.end());
  for (const std::string& name : names) variables[name] = means_of(people, name);
  std::erase_if(variables, [](const auto& entry) { return entry.second.empty(); });
  for (const Person& person : people) {
    if (!participants.contains(person.code)) continue;
    for (const auto& [column, text] : participants.at(person.code)) {
      if (const auto number = parse_cell(text)) variables[column].emplace(&person, *number);
    }
  }
  if (variables.size() < 2 || !variables.contains(measures[0])) return;
  TestTable tests;
  for (const auto& [name, values] : variables) {
    if (name == measures[0]) continue;
    Samples pairs(2);
    for (const auto& [person, value] : values) {
      if (!variables.at(measures[0]).contains(person)) continue;
      pairs[0].push_back(variables.at(measures[0]).at(person));
      pairs[1].push_back(value);
    }
    tests.add(in_words(name), "Pearson", pairs[0].size(), pearson_test(pairs[0], pairs[1]), "r");
    tests.add(in_words(name), "Spearman", pairs[0].size(), spearman_test(pairs[0], pairs[1]), "ρ");
  }
  tests.write("correlations",
              "Correlations with each person's mean " + in_words_within_sentence(measures[0]) + ".",
              document);
}

}  // namespace

void add_groups(std::span<const Person> people, const Participants& participants,
                const Grouping& grouping, Document& document) {
  const Members everyone = each(people, [](const Person& person) { return &person; });
  Groups groups = split_by(everyone, participants, grouping.factors[0]);
  std::vector<std::string> left_out;
  for (const Person& person : people) {
    if (!participants.contains(person.code) ||
        !participants.at(person.code).contains(grouping.factors[0]))
      left_out.push_back(person.code);
  }
  if (groups.names.empty()) {
    groups = {{"all"}, {everyone}};
    document.text("participants.tsv has no column '" + grouping.factors[0] +
                  "' for these people, so all are one group.");
  } else if (!left_out.empty()) {
    document.finding(
        fmt::format("participants.tsv gives no {} for {}, so the groups leave them out.",
                    grouping.factors[0], name_some(left_out, 8)));
  }
  test_correlations(people, participants, grouping.measures, document);
  for (const std::string& measure : grouping.measures) {
    const ByPerson own_means = means_of(people, measure);
    const Samples means = values_by_group(groups.members, own_means);
    // The main results have the accuracy of the calibrations, so a lack of this one is no news.
    if (joined(means).empty() && measure == kAccuracy && has_main_measures(people)) continue;
    document.heading(3, "Groups by " + in_words_within_sentence(measure));
    if (joined(means).empty()) {
      document.text("It was not measured in anybody.");
      continue;
    }
    TestTable tests;
    add_changes(groups, measure, count_visits(people), own_means, tests, document);
    test_between(groups, "Mean", means, tests);
    if (grouping.factors.size() > 1) {
      const auto cells = each(
          split_by(everyone, participants, grouping.factors[1]).members, [&](const Members& level) {
            return values_by_group(each(groups.members,
                                        [&](Members members) {
                                          std::erase_if(members, [&](const Person* person) {
                                            return std::ranges::count(level, person) == 0;
                                          });
                                          return members;
                                        }),
                                   own_means);
          });
      test_two_way(two_way_anova(cells), "Two-way ANOVA", grouping.factors[1], grouping.factors[0],
                   joined(each(cells, joined)).size(), tests);
    }
    tests.write("group-tests",
                "Tests of " + in_words_within_sentence(measure) + ", in which n counts people.",
                document);
  }
  document.heading(3, "Maps");
  add_group_maps(groups.names, groups.members, document);
  add_day_group_maps(people, document);
}

}  // namespace ambula::report
