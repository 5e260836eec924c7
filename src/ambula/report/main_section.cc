#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/analysis/visits.h"
#include "ambula/core/lists.h"
#include "ambula/report/groups.h"
#include "ambula/report/plots.h"
#include "ambula/report/study_sections.h"
#include "ambula/report/words.h"
#include "ambula/stats/corrections.h"
#include "ambula/stats/correlation.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/gaps.h"
#include "ambula/stats/groups.h"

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
constexpr auto kLeadingMeasures = std::to_array<const char*>(
    {"contingency", "calibration_standing", "calibration_walking", "assist_rate"});
// These are given for each group, and not for each day.
constexpr auto kClosedLoopMeasures = std::to_array<const char*>(
    {"sample_accuracy", "device_right", "missing_trials", "static.tpr", "static.fpr",
     "static.command_accuracy", "static.wd", "motion.tpr", "motion.fpr", "motion.command_accuracy",
     "motion.wd", "time_to_start_s", "time_to_stop_s", "timeouts", "accuracy_to_start",
     "ratio_of_stops", "early_trigger_rate", "assisted.trial_accuracy"});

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

std::string mean_and_deviation(const std::vector<double>& values) {
  if (values.empty()) return "n/a";
  return rounded(mean(values)) +
         (values.size() > 1 ? " ± " + rounded(std::sqrt(variance(values))) : "");
}

void test_group_means(const std::string& what, const Names& groups, const Samples& values,
                      TestTable& tests) {
  for (size_t a = 0; a < groups.size(); ++a) {
    for (size_t b = a + 1; b < groups.size(); ++b) {
      const GroupDifference found = compare_groups(values[a], values[b]);
      tests.add_estimate(fmt::format("{}, {} − {}", what, groups[a], groups[b]),
                         found.is_paired ? "Paired t, within people" : "Welch's t", found.n_people,
                         found.estimate);
    }
  }
}

void add_group_means(std::span<const Person> people, const Names& groups, Names measures,
                     Document& document) {
  std::ranges::copy(measured(people, kClosedLoopMeasures), std::back_inserter(measures));
  std::ranges::copy(answered_scores(people), std::back_inserter(measures));
  Table shown{{"score"}};
  shown.columns.insert(shown.columns.end(), groups.begin(), groups.end());
  Table all{{"measure", "group", "person", "value"}};
  TestTable tests;
  for (const std::string& measure : distinct(measures)) {
    const Samples values = means_in_groups(people, measure, groups);
    shown.rows.push_back({measure});
    for (size_t g = 0; g < groups.size(); ++g) {
      shown.rows.back().emplace_back(mean_and_deviation(without_nan(values[g])));
      for (size_t p = 0; p < people.size(); ++p) {
        if (!std::isnan(values[g][p]))
          all.rows.push_back({measure, groups[g], people[p].code, values[g][p]});
      }
    }
    test_group_means(in_words(measure), groups, values, tests);
  }
  document.table("group-means",
                 "Each group's mean ± standard deviation, over its people's means, which allow for "
                 "missed visits.",
                 shown);
  document.numbers("person-means", all);
  if (groups.size() > 1) tests.write("group-mean-tests", "Tests of the groups' means.", document);
}

// Tests two groups on each day. Holm's correction is over the days.
void test_each_day(const std::string& measure, const std::string& names,
                   std::span<const std::array<std::vector<double>, 2>> days, Table& table) {
  const auto found =
      each(days, [](const auto& day) { return estimate_difference(day[0], day[1]); });
  std::vector<double> p_values;
  for (const std::optional<MeanEstimate>& estimate : found) {
    if (estimate) p_values.push_back(estimate->test.p_value);
  }
  const std::vector<double> adjusted = holm_adjusted(p_values);
  auto corrected = adjusted.begin();
  for (size_t day = 0; day < days.size(); ++day) {
    if (!found[day]) continue;
    const auto& [value, low, high, test] = *found[day];
    const OptionalTestResult ranks = rank_sum_test(days[day][0], days[day][1]);
    table.rows.push_back({measure, day + 1.0, names, value, ranks ? ranks->p_value : NAN,
                          test.p_value, *corrected++, low, high});
  }
}

void add_days(std::span<const Person> people, const Names& groups, const Names& measures,
              Document& document) {
  const size_t n_days = count_visits(people);
  Axis places{groups.size() > 1 ? "Day and group" : "Day"};
  for (size_t day = 0; day < n_days; ++day) {
    for (const std::string& group : groups)
      places.names.push_back(std::to_string(day + 1) + (groups.size() > 1 ? " " + group : ""));
  }
  Panels panels;
  Table between{{"score", "day", "groups", "difference", "p_rank_sum", "p_welch", "p_holm",
                 "ci_low", "ci_high"}};
  for (const std::string& measure : measures) {
    std::vector<Dots> boxes(places.names.size());
    for (size_t g = 0; g < groups.size(); ++g) {
      for (const Person& person : people) {
        const std::vector<double> values = by_visit(person, measure, n_days, groups[g]);
        for (size_t day = 0; day < n_days; ++day)
          boxes[day * groups.size() + g].add(person, values[day]);
      }
    }
    add_boxes({in_words(measure), places, {}, boxes.size() > 6 ? kPageWidth : kPageWidth / 2, 220},
              boxes, panels);
    for (size_t a = 0; a < groups.size(); ++a) {
      for (size_t b = a + 1; b < groups.size(); ++b) {
        std::vector<std::array<std::vector<double>, 2>> days;
        for (size_t first = 0; first < boxes.size(); first += groups.size())
          days.push_back({boxes[first + a].values, boxes[first + b].values});
        test_each_day(measure, groups[a] + " − " + groups[b], days, between);
      }
    }
  }
  document.figure("by-day", "Each dot is one person. Days are the study's visits.", panels.svgs,
                  panels.numbers);
  if (!between.rows.empty())
    document.exploratory(
        "day-tests", "The groups on each day. Holm's correction is of Welch's test, over the days.",
        between);
}

// In a crossover design, the groups here are the sequences of groups.
void add_group_by_day_anova(std::span<const Person> people, const Names& measures,
                            Document& document) {
  const size_t n_days = count_visits(people);
  if (n_days < 2) return;
  TestTable tests;
  const Groups sequences = split_by_sequence(people);
  for (const std::string& measure : measures) {
    const std::vector<Samples> values = by_visit(sequences, measure, n_days);
    size_t n = 0;
    for (const Samples& group : values) n += count_measured(group);
    const std::string of = in_words(measure);
    if (values.size() == 1) {
      tests.add(of + ": day", "Repeated-measures ANOVA, Greenhouse-Geisser", n,
                repeated_anova_with_gaps(values[0]).corrected, "partial η²");
      continue;
    }
    const TwoWayAnova result = mixed_anova_with_gaps(values);
    tests.add(of + ": group", "Mixed ANOVA", n, result.first, "partial η²");
    tests.add(of + ": day", "Mixed ANOVA", n, result.second, "partial η²");
    tests.add(of + ": group × day", "Mixed ANOVA", n, result.interaction, "partial η²");
  }
  tests.write("group-by-day", "The effects of group and day, from every visit that took place.",
              document);
}

}  // namespace

bool has_main_measures(std::span<const Person> people) { return !measures_by_day(people).empty(); }

std::vector<std::string> leading_measures(std::span<const Person> people) {
  Names names = measured(people, kLeadingMeasures);
  if (has_choices(people) && is_measured(people, "sample_accuracy"))
    names.emplace_back("sample_accuracy");
  return names;
}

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
  Table trends{{"score", "person", "runs", "slope", "r", "p", "ci_low", "ci_high"}};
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
      const MeanEstimate own =
          estimate_slope(line.x, line.y).value_or(MeanEstimate{NAN, NAN, NAN, {NAN, NAN, NAN}});
      trends.rows.push_back({measure, person.code, static_cast<double>(line.x.size()),
                             slopes.back(), own.test.effect_size, own.test.p_value, own.low,
                             own.high});
    }
    std::erase_if(lines, [](const Series& line) { return line.x.empty(); });
    if (lines.empty()) continue;
    // A range of four runs or more has its ticks on whole numbers.
    const double n_runs =
        std::ranges::max(each(lines, [](const Series& one) { return one.x.back(); }));
    panels.lines(
        {in_words(measure), {"Run", {{0.5, std::max(n_runs, 4.0) + 0.5}}}, {}, kPageWidth / 2, 220},
        lines);
    tests.add_estimate(in_words(measure), "t of the slopes against 0", slopes.size(),
                       estimate_mean(slopes));
  }
  document.heading(3, "Trends over runs");
  document.figure("run-trends", "Each person's runs. Those with assisted feedback are kept apart.",
                  panels.svgs, panels.numbers);
  tests.write("run-trend-tests", "Whether the people's slopes differ from 0.", document);
  if (!trends.rows.empty())
    document.exploratory("person-trends", "Each person's own trend.", trends);
}

}  // namespace ambula::report
