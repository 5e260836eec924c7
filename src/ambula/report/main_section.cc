#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/report/groups.h"
#include "ambula/report/plots.h"
#include "ambula/report/study_sections.h"
#include "ambula/report/words.h"
#include "ambula/stats/corrections.h"
#include "ambula/stats/correlation.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/groups.h"
#include "ambula/stats/paired.h"

namespace ambula::report {
namespace {

using Names = std::vector<std::string>;

constexpr auto kCalibrationMeasures = std::to_array<const char*>(
    {"calibration_standing", "calibration_walking", "relative_standing", "relative_walking"});
constexpr auto kChoiceMeasures = std::to_array<const char*>(
    {"trial_accuracy", "sample_accuracy", "trial_f1", "time_score", "time_to_command_s",
     "riemann_mu", "riemann_beta", "fisher_mu", "fisher_beta"});
constexpr auto kOtherMeasures = std::to_array<const char*>(
    {"contingency", "assist_rate", "false_assist_rate", "commands_right", "accuracy_to_stop",
     "control.hit_fraction", "control.false_starts_per_min"});
// These are given for each group, and not for each day.
constexpr auto kClosedLoopMeasures = std::to_array<const char*>(
    {"sample_accuracy", "device_right", "missing_trials", "static.tpr", "static.fpr",
     "static.command_accuracy", "static.wd", "motion.tpr", "motion.fpr", "motion.command_accuracy",
     "motion.wd", "time_to_start_s", "time_to_stop_s", "timeouts", "accuracy_to_start",
     "ratio_of_stops", "early_trigger_rate", "assisted.trial_accuracy"});

bool is_measured(std::span<const Person> people, const std::string& measure) {
  return std::ranges::any_of(
      people, [&](const Person& person) { return !without_nan(by_day(person, measure)).empty(); });
}

Names measured(std::span<const Person> people, std::span<const char* const> measures) {
  Names names(measures.begin(), measures.end());
  std::erase_if(names, [&](const std::string& name) { return !is_measured(people, name); });
  return names;
}

bool has_choices(std::span<const Person> people) {
  return is_measured(people, "trial_accuracy") && !is_measured(people, "assist_rate");
}

Names measures_by_day(std::span<const Person> people) {
  Names names = measured(people, kCalibrationMeasures);
  if (has_choices(people))
    std::ranges::copy(measured(people, kChoiceMeasures), std::back_inserter(names));
  std::ranges::copy(measured(people, kOtherMeasures), std::back_inserter(names));
  return names;
}

// Returns the person's mean over their days in that group, or on one day only. It may be NaN.
double value_in(const Person& person, const std::string& measure, const std::string& group,
                std::optional<size_t> only_day = {}) {
  std::vector<double> values = by_day(person, measure);
  for (size_t day = 0; day < values.size(); ++day) {
    if (person.days[day].group != group || day != only_day.value_or(day)) values[day] = NAN;
  }
  values = without_nan(values);
  return values.empty() ? NAN : mean(values);
}

// Returns [group][person], with NaN for a person who was not measured in that group.
Samples values_of(std::span<const Person> people, const std::string& measure, const Names& groups,
                  std::optional<size_t> day = {}) {
  return each(groups, [&](const std::string& group) {
    return each(people,
                [&](const Person& person) { return value_in(person, measure, group, day); });
  });
}

std::string mean_and_deviation(const std::vector<double>& values) {
  if (values.empty()) return "n/a";
  return rounded(mean(values)) +
         (values.size() > 1 ? " ± " + rounded(std::sqrt(variance(values))) : "");
}

// People who were in both groups are compared with themselves.
void test_group_means(const std::string& what, const Names& groups, const Samples& values,
                      TestTable& tests, Document& document) {
  for (size_t a = 0; a < groups.size(); ++a) {
    for (size_t b = a + 1; b < groups.size(); ++b) {
      const std::string of = fmt::format("{}, {} − {}", what, groups[a], groups[b]);
      std::vector<double> differences(values[a].size());
      std::ranges::transform(values[a], values[b], differences.begin(), std::minus());
      differences = without_nan(differences);
      const Samples apart{without_nan(values[a]), without_nan(values[b])};
      if (differences.empty()) {
        tests.add(of, "Welch's t", joined(apart).size(), welch_t_test(apart[0], apart[1]), "d");
        continue;
      }
      const OptionalTestResult paired = paired_t_test(differences);
      tests.add(of, "Paired t, within people", differences.size(), paired, "d");
      if (paired && paired->p_value < Validation::kSignificance)
        document.finding(fmt::format("{}: {:+.3g} within the same people (n = {}, p = {:.2g}).", of,
                                     mean(differences), differences.size(), paired->p_value));
    }
  }
}

void add_group_means(std::span<const Person> people, const Names& groups, Names measures,
                     Document& document) {
  std::ranges::copy(measured(people, kClosedLoopMeasures), std::back_inserter(measures));
  for (const Person& person : people) {
    for (const ScoredAnswers& scored : person.answers) {
      for (const auto& [scale, score] : scored.scores)
        measures.push_back(scored.answers.questionnaire + " " + scale);
    }
  }
  Table shown{{"score"}};
  shown.columns.insert(shown.columns.end(), groups.begin(), groups.end());
  Table all{{"measure", "group", "person", "value"}};
  TestTable tests;
  for (const std::string& measure : distinct(measures)) {
    const Samples values = values_of(people, measure, groups);
    shown.rows.push_back({measure});
    for (size_t g = 0; g < groups.size(); ++g) {
      shown.rows.back().emplace_back(mean_and_deviation(without_nan(values[g])));
      for (size_t p = 0; p < people.size(); ++p) {
        if (!std::isnan(values[g][p]))
          all.rows.push_back({measure, groups[g], people[p].code, values[g][p]});
      }
    }
    test_group_means(in_words(measure), groups, values, tests, document);
  }
  document.table("group-means", "Each group's mean ± standard deviation, over its people's means.",
                 shown);
  document.numbers("person-means", all);
  if (groups.size() > 1)
    tests.write("group-mean-tests",
                "Tests of those means. They are not corrected for their number.", document);
}

// Tests two groups on each day. Holm's correction is over the days.
void test_each_day(const std::string& measure, const std::array<std::string, 2>& names,
                   std::span<const std::array<std::vector<double>, 2>> days, Table& table,
                   Document& document) {
  const auto tests = each(days, [](const auto& day) { return welch_t_test(day[0], day[1]); });
  std::vector<double> p_values;
  for (const OptionalTestResult& test : tests) {
    if (test) p_values.push_back(test->p_value);
  }
  const std::vector<double> adjusted = holm_adjusted(p_values);
  auto corrected = adjusted.begin();
  std::string found;
  for (size_t day = 0; day < days.size(); ++day) {
    if (!tests[day]) continue;
    const auto& [a, b] = days[day];
    const OptionalTestResult ranks = rank_sum_test(a, b);
    table.rows.push_back({measure, day + 1.0, names[0] + " − " + names[1], mean(a) - mean(b),
                          ranks ? ranks->p_value : NAN, tests[day]->p_value, *corrected});
    if (*corrected < Validation::kSignificance)
      found += fmt::format("{} {:+.3g} on day {} (p = {:.2g})", found.empty() ? "" : ",",
                           mean(a) - mean(b), day + 1, *corrected);
    ++corrected;
  }
  if (!found.empty())
    document.finding(fmt::format("{}, {} − {}:{}, after Holm's correction over days.",
                                 in_words(measure), names[0], names[1], found));
}

void add_days(std::span<const Person> people, const Names& groups, const Names& measures,
              Document& document) {
  const size_t n_days =
      std::ranges::max(each(people, [](const Person& one) { return one.days.size(); }));
  Panels panels;
  Table between{{"score", "day", "groups", "difference", "p_rank_sum", "p_welch", "p_holm"}};
  for (const std::string& measure : measures) {
    Axis places{groups.size() > 1 ? "Day and group" : "Day"};
    Samples boxes;
    for (size_t day = 0; day < n_days; ++day) {
      std::ranges::copy(each(values_of(people, measure, groups, day), without_nan),
                        std::back_inserter(boxes));
      for (const std::string& group : groups)
        places.names.push_back(std::to_string(day + 1) + (groups.size() > 1 ? " " + group : ""));
    }
    panels.boxes(
        {in_words(measure), places, {}, boxes.size() > 6 ? kPageWidth : kPageWidth / 2, 220},
        boxes);
    for (size_t a = 0; a < groups.size(); ++a) {
      for (size_t b = a + 1; b < groups.size(); ++b) {
        std::vector<std::array<std::vector<double>, 2>> days;
        for (size_t first = 0; first < boxes.size(); first += groups.size())
          days.push_back({boxes[first + a], boxes[first + b]});
        test_each_day(measure, {groups[a], groups[b]}, days, between, document);
      }
    }
  }
  document.figure("by-day", "Each dot is one person. Days count from the person's first.",
                  panels.svgs, panels.numbers);
  if (!between.rows.empty())
    document.table("day-tests",
                   "The groups on each day. Holm's correction is of Welch's test, over the days.",
                   between);
}

// In a crossover design, the groups here are the sequences of groups.
void add_group_by_day_anova(std::span<const Person> people, const Names& measures,
                            Document& document) {
  TestTable tests;
  const Groups sequences = split_by_sequence(people);
  const auto n_days = static_cast<size_t>(quantile(
      each(people, [](const Person& person) -> double { return person.days.size(); }), 0.5));
  for (const std::string& measure : n_days > 1 ? measures : Names()) {
    const std::vector<Samples> complete = complete_days(sequences, measure, n_days);
    const size_t n = joined(each(complete, joined)).size() / n_days;
    const std::string of = in_words(measure);
    if (complete.size() == 1) {
      tests.add(of + ": day", "Repeated-measures ANOVA, Greenhouse-Geisser", n,
                repeated_anova(complete[0]).corrected, "partial η²");
      continue;
    }
    const TwoWayAnova result = mixed_anova(complete);
    tests.add(of + ": group", "Mixed ANOVA", n, result.first, "partial η²");
    tests.add(of + ": day", "Mixed ANOVA", n, result.second, "partial η²");
    tests.add(of + ": group × day", "Mixed ANOVA", n, result.interaction, "partial η²");
    if (measure.starts_with("calibration_") && result.first && result.second && result.interaction)
      document.finding(fmt::format(
          "{}: p = {:.2g} for the group, {:.2g} for the day and {:.2g} for both together.", of,
          result.first->p_value, result.second->p_value, result.interaction->p_value));
  }
  tests.write("group-by-day", "The effects of group and day, in the people who have every day.",
              document);
}

}  // namespace

bool has_main_measures(std::span<const Person> people) { return !measures_by_day(people).empty(); }

void add_main_measures(std::span<const Person> people, Document& document) {
  const Names groups = day_groups(people);
  const Names measures = measures_by_day(people);
  add_group_means(people, groups, measures, document);
  add_days(people, groups, measures, document);
  add_group_by_day_anova(people, measures, document);
}

void add_run_trends(std::span<const Person> people, Document& document) {
  constexpr auto kMeasures = std::to_array<const char*>(
      {"trial_accuracy", "sample_accuracy", "trial_f1", "time_score", "assisted.trial_accuracy",
       "fisher_map_change_slow", "fisher_map_change_mu", "fisher_map_change_beta", "riemann_mu",
       "riemann_beta"});
  if (!has_choices(people)) return;
  Panels panels;
  Table trends{{"score", "person", "runs", "slope", "r", "p"}};
  TestTable tests;
  for (const std::string& measure : measured(people, kMeasures)) {
    std::vector<Series> lines;
    std::vector<double> slopes;
    for (const Person& person : people) {
      Series& line = lines.emplace_back(Series{person.code, {}, {}, Series::Style::kLineAndDots});
      for (const RunAnalysis& run : person.runs) {
        if (!run.measures.contains(measure)) continue;
        line.y.push_back(run.measures.at(measure));
        line.x.push_back(line.y.size());
      }
      if (line.x.size() < 2) continue;
      slopes.push_back(slope(line.x, line.y));
      const OptionalTestResult own = pearson_test(line.x, line.y);
      trends.rows.push_back({measure, person.code, line.x.back(), slopes.back(),
                             own ? own->effect_size : NAN, own ? own->p_value : NAN});
    }
    std::erase_if(lines, [](const Series& line) { return line.x.empty(); });
    if (lines.empty()) continue;
    // A range of four runs or more has its ticks on whole numbers.
    const double n_runs =
        std::ranges::max(each(lines, [](const Series& one) { return one.x.back(); }));
    panels.lines(
        {in_words(measure), {"Run", {{0.5, std::max(n_runs, 4.0) + 0.5}}}, {}, kPageWidth / 2, 220},
        lines);
    const OptionalTestResult test = paired_t_test(slopes);
    tests.add(in_words(measure), "t of the slopes against 0", slopes.size(), test, "d");
    if (test && test->p_value < Validation::kSignificance)
      document.finding(fmt::format(
          "{} {} over runs ({:+.3g} a run, n = {}, p = {:.2g}, not corrected).", in_words(measure),
          test->effect_size > 0 ? "rises" : "falls", mean(slopes), slopes.size(), test->p_value));
  }
  document.heading(3, "Trends over runs");
  document.figure("run-trends", "Each person's runs. Those with assisted feedback are kept apart.",
                  panels.svgs, panels.numbers);
  tests.write("run-trend-tests", "Whether the people's slopes differ from 0.", document);
  if (!trends.rows.empty()) document.table("person-trends", "Each person's own trend.", trends);
}

}  // namespace ambula::report
