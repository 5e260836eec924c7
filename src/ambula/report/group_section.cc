#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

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
#include "ambula/stats/corrections.h"
#include "ambula/stats/correlation.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"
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

double mean_of(const Person& person, const std::string& measure) {
  const std::vector<double> values = without_nan(by_day(person, measure));
  return values.empty() ? NAN : mean(values);
}

double slope_of(const Person& person, const std::string& measure) {
  const std::vector<double> values = by_day(person, measure);
  std::vector<double> days;
  for (size_t day = 0; day < values.size(); ++day) {
    if (!std::isnan(values[day])) days.push_back(day);
  }
  return days.size() < 2 ? NAN : slope(days, without_nan(values));
}

// Returns `value` for each person, [group][person]. People for whom it is NaN are left out.
Samples values_by_group(std::span<const Members> groups, const std::string& measure,
                        double (*value)(const Person&, const std::string&)) {
  return each(groups, [&](const Members& members) {
    return without_nan(
        each(members, [&](const Person* person) { return value(*person, measure); }));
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
      tests.add(pair, "Welch's t", n_pair, welch_t_test(values[a], values[b]), "d");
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

// Tests the effect of the day, on the people who have the measure on each of their first `n_days`.
void test_days(const Groups& groups, const std::string& measure, size_t n_days, TestTable& tests) {
  const std::vector<Samples> complete = complete_days(groups, measure, n_days);
  size_t n_all = 0;
  for (size_t g = 0; g < complete.size(); ++g) {
    const size_t n = complete[g].size();
    n_all += n;
    const std::string of = "Days, " + groups.names[g];
    const RepeatedAnova result = repeated_anova(complete[g]);
    tests.add(of, "Repeated-measures ANOVA", n, result.uncorrected, "partial η²");
    if (n_days > 2) tests.add(of, "Mauchly", n, result.mauchly, "ε");
    if (n_days > 2) tests.add(of, "With Greenhouse-Geisser", n, result.corrected, "partial η²");
    auto pair = result.pairs.begin();
    for (size_t a = 1; a <= n_days && !result.pairs.empty(); ++a) {
      for (size_t b = a + 1; b <= n_days; ++b)
        tests.add(fmt::format("Day {} − {}, {}", b, a, groups.names[g]), "Fisher's LSD", n, *pair++,
                  "d");
    }
  }
  if (complete.size() > 1)
    test_two_way(mixed_anova(complete), "Mixed ANOVA", "Group", "Day", n_all, tests);
}

// This is the planned test, of whether the slopes over days in each group differ from zero.
void test_learning(const Groups& groups, const std::string& measure, const Samples& slopes,
                   TestTable& tests, Document& document) {
  const std::vector<OptionalTestResult> results = each(slopes, paired_t_test);
  const std::vector<double> adjusted =
      holm_adjusted(each(results, [](const OptionalTestResult& result) {
        return result.value_or(TestResult{}).p_value;
      }));
  for (size_t g = 0; g < slopes.size(); ++g) {
    const std::string of = "Slope, " + groups.names[g];
    const double n = slopes[g].size();
    const double n_rising =
        std::ranges::count_if(slopes[g], [](double value) { return value > 0; });
    tests.add(of, "t against 0", slopes[g].size(), results[g], "d");
    tests.add(of, "Wilcoxon signed-rank", slopes[g].size(), signed_rank_test(slopes[g]), "r");
    if (n > 0)
      tests.add(
          of, "Binomial", slopes[g].size(),
          TestResult{n_rising,
                     std::min(1.0, 2 * binomial_tail(std::max(n_rising, n - n_rising), n, 0.5)),
                     n_rising / n},
          "share rising");
    if (!results[g]) continue;
    document.finding(fmt::format(
        "Group {}: {} {} ({:+.3g} a day, n = {}, d = {:.2f}, p = {:.2g} after Holm's correction).",
        groups.names[g], in_words_within_sentence(measure),
        adjusted[g] >= Validation::kSignificance ? "is not shown to change over days"
        : results[g]->effect_size > 0            ? "rises over days"
                                                 : "falls over days",
        mean(slopes[g]), n, results[g]->effect_size, adjusted[g]));
  }
}

void add_boxes(const Groups& groups, const std::string& measure, size_t n_days,
               const Samples& slopes, Document& document) {
  Axis places{"Group and day"};
  Samples values;
  for (size_t g = 0; g < groups.names.size(); ++g) {
    for (size_t day = 0; day < n_days; ++day) {
      places.names.push_back(fmt::format("{} {}", groups.names[g], day + 1));
      values.push_back(without_nan(each(groups.members[g], [&](const Person* person) {
        return day < person->days.size() ? by_day(*person, measure)[day] : NAN;
      })));
    }
  }
  Panels panels;
  panels.boxes({"By day", places, {in_words(measure)}, 580}, values);
  if (!joined(slopes).empty())
    panels.boxes({"Each person's slope", {"Group", {}, groups.names}, {"Change a day"}, 300},
                 slopes);
  document.figure("groups", "Each dot is one person. Days count from the person's first.",
                  panels.svgs, panels.numbers);
}

void test_correlations(const Members& people, const Participants& participants,
                       std::span<const std::string> measures, Document& document) {
  std::map<std::string, std::map<const Person*, double>> variables;
  for (const Person* person : people) {
    const auto add = [&](const std::string& name, double value) {
      if (!std::isnan(value)) variables[name][person] = value;
    };
    for (const std::string& measure : measures) add(measure, mean_of(*person, measure));
    for (const ScoredAnswers& scored : person->answers) {
      for (const auto& [scale, score] : scored.scores) {
        const std::string name = scored.answers.questionnaire + " " + scale;
        add(name, mean_of(*person, name));
      }
    }
    if (!participants.contains(person->code)) continue;
    for (const auto& [column, text] : participants.at(person->code))
      add(column, parse_cell(text).value_or(NAN));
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
  document.heading(3, "Correlations");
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
  const auto day_counts =
      each(people, [](const Person& person) -> double { return person.days.size(); });
  const auto n_days = static_cast<size_t>(quantile(day_counts, 0.5));
  for (const std::string& measure : grouping.measures) {
    const Samples means = values_by_group(groups.members, measure, mean_of);
    // The main results have the accuracy of the calibrations, so a lack of this one is no news.
    if (joined(means).empty() && measure == kAccuracy && has_main_measures(people)) continue;
    document.heading(3, "Groups by " + in_words_within_sentence(measure));
    if (joined(means).empty()) {
      document.text("It was not measured in anybody.");
      continue;
    }
    const Samples slopes = values_by_group(groups.members, measure, slope_of);
    add_boxes(groups, measure, static_cast<size_t>(std::ranges::max(day_counts)), slopes, document);
    TestTable tests;
    if (!joined(slopes).empty()) {
      test_learning(groups, measure, slopes, tests, document);
      test_between(groups, "Slope", slopes, tests);
    }
    test_between(groups, "Mean", means, tests);
    if (n_days > 1) test_days(groups, measure, n_days, tests);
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
                                   measure, mean_of);
          });
      test_two_way(two_way_anova(cells), "Two-way ANOVA", grouping.factors[1], grouping.factors[0],
                   joined(each(cells, joined)).size(), tests);
    }
    tests.write("group-tests",
                "Tests of " + in_words_within_sentence(measure) +
                    ", in which n counts people. The t test of each group's slopes is the "
                    "planned one; the others explore, and none here is corrected for their number.",
                document);
  }
  test_correlations(everyone, participants, grouping.measures, document);
  document.heading(3, "Maps");
  add_group_maps(groups.names, groups.members, document);
  add_day_group_maps(people, document);
}

}  // namespace ambula::report
