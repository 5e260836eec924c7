#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/analysis/visits.h"
#include "ambula/core/lists.h"
#include "ambula/report/groups.h"
#include "ambula/report/plots.h"
#include "ambula/report/sections.h"
#include "ambula/report/study_sections.h"
#include "ambula/report/test_table.h"
#include "ambula/report/words.h"
#include "ambula/stats/correlation.h"
#include "ambula/stats/descriptive.h"

namespace ambula::report {
namespace {

using enum Series::Style;

// Runs of one day share a cap, so days are what is tested. Fewer cannot show a trend.
constexpr size_t kLeastDaysForTrend = 5;

struct TrendPanel {
  const char* measure;
  const char* title;
  const char* unit;
};

constexpr std::array kTrendPanels{
    TrendPanel{kAccuracy, "The decoder's windows", "Balanced accuracy"},
    TrendPanel{kSeparability, "Separability of the classes", "Squared distance beyond chance"},
    TrendPanel{"trial_accuracy", "Choices that were hits", "Share"},
    TrendPanel{"assisted.trial_accuracy", "Hits with assisted feedback", "Share"},
    TrendPanel{"trial_f1", "F1 score of the choices", "F1"},
    TrendPanel{"time_score", "Time score", "Lower is better"},
    TrendPanel{"assist_rate", "Reaches that were assisted", "Share"},
    TrendPanel{"false_assist_rate", "Catch trials with a trigger", "Share"},
    TrendPanel{"motion_accuracy", "The windows of the model for walking", "Balanced accuracy"},
    TrendPanel{"commands_right", "Time with the right command", "Share"},
    TrendPanel{"accuracy_to_stop", "Right stops on the path", "Share"},
    TrendPanel{"control.false_starts_per_min", "False starts", "Per minute of standing rest"},
    TrendPanel{"control.median_latency_s", "Time to start", "Median (s)"},
    TrendPanel{kFisherChange, "Change of the Fisher map", "Distance over mean norm"},
    TrendPanel{"fisher_map_change_slow", "Change of the Fisher map, slow band",
               "Distance over mean norm"},
    TrendPanel{"fisher_map_change_mu", "Change of the Fisher map, mu", "Distance over mean norm"},
    TrendPanel{"fisher_map_change_beta", "Change of the Fisher map, beta",
               "Distance over mean norm"}};

// Returns the measure of each run that has it, with the run's index as x.
Series series_of(const Person& person, const std::string& measure, const std::string& name = "") {
  Series series{name, {}, {}, kLineAndDots};
  for (size_t i = 0; i < person.runs.size(); ++i) {
    if (!person.runs[i].measures.contains(measure)) continue;
    series.x.push_back(i);
    series.y.push_back(person.runs[i].measures.at(measure));
  }
  return series;
}

void add_panel(const Person& person, Frame frame, std::vector<Series> series, Panels& panels) {
  std::erase_if(series, [](const Series& one) { return one.x.empty(); });
  if (series.empty()) return;
  if (const Series one = series[0]; series.size() == 1 && one.x.size() >= 3) {
    const auto on_line = [&](double x) {
      return mean(one.y) + slope(one.x, one.y) * (x - mean(one.x));
    };
    series.push_back(
        {"Trend", {one.x[0], one.x.back()}, {on_line(one.x[0]), on_line(one.x.back())}, kGuide});
  }
  Series changes{"New model", {}, {}, kUpright};
  std::string model;
  frame.x.label = "Run";
  for (size_t i = 0; i < person.runs.size(); ++i) {
    frame.x.names.push_back(std::to_string(i + 1));
    const std::string& hash = person.runs[i].model_sha256;
    if (!hash.empty() && std::exchange(model, hash) != hash && i > 0) changes.x.push_back(i - 0.5);
  }
  if (!changes.x.empty()) series.push_back(changes);
  frame.height = 220;
  panels.lines(frame, series);
}

void add_runs_table(const Person& person, Document& document) {
  Table shown{{"run", "day", "protocol", "seconds", "model", "faults", kAccuracy, kSeparability}};
  Table all{{"person", "run", "file", "day", "measure", "value"}};
  for (const RunAnalysis& run : person.runs) {
    const auto measure = [&](const char* name) {
      return run.measures.contains(name) ? run.measures.at(name) : NAN;
    };
    const double number = shown.rows.size() + 1.0;
    shown.rows.push_back(
        {number, run.input.day, run.input.protocol.empty() ? run.input.name : run.input.protocol,
         std::round(run.duration_s), run.model_name, static_cast<double>(run.faults.size()),
         measure(kAccuracy), measure(kSeparability)});
    for (const auto& [name, value] : run.measures)
      all.rows.push_back({person.code, number, run.input.name, run.input.day, name, value});
  }
  document.table("runs", "The runs, in order.", shown);
  document.numbers("measures", all);
}

void add_trends(const Person& person, Document& document) {
  Panels panels;
  TestTable tests;
  for (const auto& [measure, title, unit] : kTrendPanels) {
    const Series series = series_of(person, measure);
    if (series.x.size() < 2) continue;
    add_panel(person, {title, {}, {unit}}, {series}, panels);
    tests.add_estimate(in_words(measure), "Pearson, with the run's number", series.x.size(),
                       estimate_slope(series.x, series.y), "r");
  }
  if (panels.svgs.empty())
    return document.text("No score or distance was measured in two runs, so there is no trend.");
  document.figure(
      "trends",
      "Scores by run. Separability needs no decoder, so it shows the person's own learning.",
      panels.svgs, panels.numbers);
  tests.write("trend-tests",
              "Trends over runs. Runs of one day share a cap, so these p-values are optimistic.",
              document);
}

void add_distances(const Person& person, Document& document) {
  if (person.comparable.size() < 2)
    return document.text("Distances over time need two runs with the same classes.");
  Panels panels;
  for (const auto& [kind, unit] :
       {std::pair("fisher", "Mean Fisher score"), {"riemann", "Riemannian distance"}}) {
    std::vector<Series> between;
    std::vector<Series> within;
    for (const Band& band : kMotorBands) {
      const std::string measure = fmt::format("{}_{}", kind, band.name);
      between.push_back(series_of(person, measure, band.title()));
      for (const std::string& name : person.runs[person.comparable[0]].rhythms.class_names())
        within.push_back(
            series_of(person, measure + "_" + name, fmt::format("{}, {}", name, band.name)));
    }
    add_panel(person, {fmt::format("{}, between the classes", unit), {}, {unit}}, between, panels);
    add_panel(person, {fmt::format("{}, from the first run", unit), {}, {unit}}, within, panels);
  }
  document.figure("distances", "Distances between and within the classes.", panels.svgs,
                  panels.numbers);
}

void add_days(const Person& person, Document& document) {
  Axis days{"Day"};
  Series relative{"", {}, {}, kLineAndDots};
  double first = 0;
  for (const Day& day : person.days) {
    if (!day.measures.contains(kAccuracy)) continue;
    if (first == 0) first = day.measures.at(kAccuracy);
    relative.x.push_back(days.names.size());
    relative.y.push_back(100 * day.measures.at(kAccuracy) / first);
    days.names.push_back(day.label);
  }
  if (days.names.size() < 2) {
    if (std::ranges::none_of(
            person.days, [](const Day& day) { return day.measures.contains("relative_standing"); }))
      document.text("Accuracy relative to the first day needs decoded runs on two days.");
    return;
  }
  Panels panels;
  panels.lines({"", days, {"Accuracy (% of the first day's)"}}, std::array{relative});
  document.figure("days", "Accuracy relative to the first day.", panels.svgs, panels.numbers);
}

std::string describe_separation(const Person& person) {
  if (series_of(person, kSeparability).x.size() < 3)
    return "Too few runs have the same classes to tell whether they are moving apart.";
  const std::vector<double> values = by_visit(person, kSeparability, count_visits({&person, 1}));
  std::vector<double> days;
  for (size_t day = 0; day < values.size(); ++day) {
    if (!std::isnan(values[day])) days.push_back(day);
  }
  const std::optional<MeanEstimate> trend = estimate_slope(days, without_nan(values));
  if (!trend || days.size() < kLeastDaysForTrend)
    return fmt::format("It takes {} days to tell whether the classes are moving apart.",
                       kLeastDaysForTrend);
  return fmt::format(
      "{} (separability {:+.3g} a day, 95% interval {:.3g} to {:.3g}, p = {:.2g}, {} days).",
      trend->test.p_value >= Validation::kSignificance
          ? "No trend is shown in how far apart the classes are"
      : trend->value > 0 ? "The classes are moving apart"
                         : "The classes are moving together",
      trend->value, trend->low, trend->high, trend->test.p_value, days.size());
}

}  // namespace

void add_answers(const Person& person, Document& document) {
  Table table{{"day", "moment", "questionnaire", "scale", "score", "unit", "remarks"}};
  for (const ScoredAnswers& scored : person.answers) {
    std::string remarks = scored.remarks;
    for (const auto& [scale, score] : scored.scores)
      table.rows.push_back({scored.answers.session, scored.answers.moment,
                            scored.answers.questionnaire, scale, score,
                            scored.units.contains(scale) ? scored.units.at(scale) : "",
                            std::exchange(remarks, "")});
  }
  if (!table.rows.empty())
    document.table("questionnaires", "Questionnaires, tests and forms.", table);
}

std::string describe_learning(const Person& person) {
  constexpr std::array kAdvice{"Keep the model.", "Fine-tune the model on today's runs.",
                               "Recalibrate."};
  const auto advised = advise(person);
  return describe_separation(person) + " " +
         (advised ? fmt::format("{} {}", kAdvice[static_cast<size_t>(advised->advice)],
                                advised->evidence)
                  : "Too few trials were decoded for advice on the model.");
}

void add_calibrations(const Person& person, Document& document) {
  Table table{{"day", "calibration_standing", "calibration_walking", "relative_standing",
               "relative_walking"}};
  for (const Day& day : person.days) {
    if (!day.measures.contains(table.columns[1])) continue;
    table.rows.push_back({day.label});
    for (const std::string& measure : std::span(table.columns).subspan(1))
      table.rows.back().emplace_back(day.measures.at(measure));
  }
  if (!table.rows.empty())
    document.table(
        "calibrations",
        "The cross-validated balanced accuracy of each day's calibration, for each state.", table);
}

void add_learning(const Person& person, Document& document) {
  document.text(describe_learning(person));
  add_runs_table(person, document);
  add_calibrations(person, document);
  add_trends(person, document);
  add_days(person, document);
  add_distances(person, document);
  add_answers(person, document);
}

}  // namespace ambula::report
