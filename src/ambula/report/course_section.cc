#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/protocol/contingency.h"
#include "ambula/report/course_tables.h"
#include "ambula/report/plots.h"
#include "ambula/report/sections.h"
#include "ambula/study/records.h"

namespace ambula::report {
namespace {

// A table of more days would not fit the first page.
constexpr size_t kMaxDaysInTable = 24;
constexpr size_t kMaxNamedDays = 8;
constexpr double kPanelHeight = 190;

std::optional<std::string> study_of(const Person& person) {
  const std::optional<RunFiles>& files = person.runs[0].input.files;
  return files ? std::optional(files->study.string()) : std::nullopt;
}

Course course_in_report(const Person& person, const Inputs& inputs) {
  std::vector<RunResult> results;
  for (const RunInput& run : inputs.runs) {
    if (run.person != person.code || !run.files) continue;
    results.push_back(read_result(*run.files));
    // The recording itself knows best, since a simulated one may have come over any link.
    const auto analysed = std::ranges::find(person.runs, run.path,
                                            [](const RunAnalysis& one) { return one.input.path; });
    if (analysed != person.runs.end()) results.back().is_simulated = analysed->simulated;
  }
  Course course = course_of(results);
  course.n_excluded = std::ranges::count_if(inputs.excluded, [&](const auto& entry) {
    return RunFiles::of(entry.first).entity("sub") == person.code;
  });
  return course;
}

struct SessionAxis {
  Axis axis{"Session"};
  std::vector<double> places;  // There is one for each of the course's days.
};

// Sessions stand at their own numbers if they have rising ones, so that a missed one leaves a gap.
// Those of a long course are too many to name each.
SessionAxis session_axis(const Course& course) {
  SessionAxis sessions;
  for (const CourseDay& day : course.days) {
    const double number = parse_number(day.session).value_or(0);
    const double last = sessions.places.empty() ? 0 : sessions.places.back();
    sessions.places.push_back(number > last && number - last <= kMaxNamedDays ? number : last + 1);
  }
  if (sessions.places.empty() || sessions.places.back() > kMaxNamedDays) return sessions;
  while (sessions.axis.names.size() < sessions.places.back())
    sessions.axis.names.push_back(std::to_string(sessions.axis.names.size() + 1));
  for (double& place : sessions.places) --place;
  return sessions;
}

void add_panel(const Course& course, const std::string& title, const Axis& y,
               double (*value)(const CourseDay&), Panels& panels) {
  Series series{"", {}, {}, Series::Style::kLineAndDots};
  const auto [days, places] = session_axis(course);
  for (size_t day = 0; day < course.days.size(); ++day) {
    if (std::isnan(value(course.days[day]))) continue;
    series.x.push_back(places[day]);
    series.y.push_back(value(course.days[day]));
  }
  if (series.x.size() < 2) return;
  Axis from_zero = y;
  if (!y.range) from_zero.range = {{0, std::max(1.1 * std::ranges::max(series.y), 1.0)}};
  panels.lines({title, days, from_zero, kPageWidth / 3, kPanelHeight}, std::array{series});
}

void add_figure(const Course& course, Document& document) {
  Panels panels;
  add_panel(
      course, "Time moving", {"Minutes"},
      [](const CourseDay& day) -> double { return day.dose ? day.dose->moving_s / 60 : NAN; },
      panels);
  add_panel(
      course, success_heading(course), {"Per cent", {{0, 104}}},
      [](const CourseDay& day) { return 100 * day.success_share().value_or(NAN); }, panels);
  add_panel(
      course, "False starts", {"Per minute of rest"},
      [](const CourseDay& day) { return day.false_starts_per_min().value_or(NAN); }, panels);
  if (!panels.svgs.empty())
    document.figure("course", "Dose and control in each session.", panels.svgs, panels.numbers);
}

void add_therapy(const Course& course, Document& document) {
  using enum Series::Style;
  std::array rates{Series{"Attempts", {}, {}, kLineAndDots},
                   Series{"Catch trials", {}, {}, kLineAndDots}};
  std::array contingency{Series{"Contingency", {}, {}, kLineAndDots},
                         Series{"95% interval", {}, {}, kLine}, Series{"", {}, {}, kGuide}};
  const auto add = [](Series& series, double x, double y) {
    series.x.push_back(x);
    series.y.push_back(y);
  };
  const auto [days, places] = session_axis(course);
  Table table = table_of_therapy({"session"});
  double lowest = 0;
  for (size_t i = 0; i < course.days.size(); ++i) {
    const CourseDay& day = course.days[i];
    if (day.therapy) table.rows.push_back(with_therapy({day.session}, *day.therapy));
    const std::optional<Contingency> found = contingency_of(day.therapy.value_or(TrialCounts{}));
    if (!found) continue;
    const double x = places[i];
    add(rates[0], x, 100 * found->detection_rate);
    add(rates[1], x, 100 * found->false_detection_rate);
    add(contingency[0], x, found->value);
    for (const double y : std::array<double, 3>{found->low, found->high, NAN})
      add(contingency[1], x, y);
    add(contingency[2], x, 0);
    lowest = std::min(lowest, found->low);
  }
  if (rates[0].x.size() >= 2) {
    Panels panels;
    panels.lines({"Trials detected", days, {"Per cent", {{0, 104}}}}, rates);
    panels.lines({"Contingency", days, {"Attempts minus catch trials", {{lowest - 0.05, 1.04}}}},
                 contingency);
    document.figure("contingency",
                    "Detections beside false detections in each session. A contingency whose "
                    "interval reaches 0 is no better than chance.",
                    panels.svgs, panels.numbers);
  }
  document.table("therapy",
                 "Therapy in each session. Helped movements are no detections, and trials with an "
                 "artefact are not counted among the attempts or the catch trials.",
                 table);
}

}  // namespace

std::vector<std::string> add_course(const Person& person, const Inputs& inputs,
                                    Document& document) {
  const Course course = course_in_report(person, inputs);
  const auto study = study_of(person);
  std::vector<std::string> paragraphs;
  for (const auto& [topic, text] :
       describe(course, study ? read_records(*study).n_planned_sessions() : 0)) {
    document.paragraph(topic, text);
    paragraphs.push_back(fmt::format("{}: {}", topic, text));
  }
  if (course.total.therapy) add_therapy(course, document);
  add_figure(course, document);
  Table all = table_of_figures({"number", "session", "runs"});
  for (const CourseDay& day : course.days)
    all.rows.push_back(
        with_figures({all.rows.size() + 1.0, day.session, static_cast<double>(day.n_runs)}, day));
  Table shown = all;
  shown.rows.erase(shown.rows.begin(),
                   shown.rows.end() - std::min(shown.rows.size(), kMaxDaysInTable));
  const bool is_whole = shown.rows.size() == all.rows.size();
  document.table("sessions",
                 fmt::format("{}. What was not measured is n/a.",
                             is_whole ? "Each session" : "The last sessions"),
                 shown);
  if (!is_whole) document.numbers("all-sessions", all);
  return paragraphs;
}

void add_courses(std::span<const Person> people, const Inputs& inputs, Document& document) {
  Table table = table_of_figures({"participant", "group", "sessions"});
  Table therapy = table_of_therapy({"participant"});
  std::vector<std::string> simulated;
  for (const Person& person : people) {
    const Course course = course_in_report(person, inputs);
    const auto row = inputs.participants.find(person.code);
    const bool has_group = row != inputs.participants.end() && row->second.contains("group");
    table.rows.push_back(with_figures({person.code, has_group ? row->second.at("group") : "n/a",
                                       static_cast<double>(course.days.size())},
                                      course.total));
    if (course.total.therapy)
      therapy.rows.push_back(with_therapy({person.code}, *course.total.therapy));
    if (course.has_simulated_device) simulated.push_back(person.code);
  }
  document.table(
      "participants",
      "Each person's dose and control, over all sessions. What was not measured is n/a." +
          (simulated.empty() ? ""
                             : " The device was simulated for " + name_some(simulated, 8) + "."),
      table);
  if (therapy.rows.empty()) return;
  document.table(
      "participants-therapy",
      "Each person's therapy, over all sessions. A contingency whose 95% interval reaches "
      "0 is no better than chance.",
      therapy);
}

void add_notes(std::span<const Person> people, Document& document) {
  Table table{{"participant", "session", "note"}};
  for (const Person& person : people) {
    const auto study = study_of(person);
    for (const StudyNote& note : study ? read_records(*study).notes : std::vector<StudyNote>()) {
      if (note.subject == person.code)
        table.rows.push_back({note.subject, note.session, note.text});
    }
  }
  if (table.rows.empty()) return;
  document.heading(2, "Notes");
  document.table("notes", "The operator's notes.", table);
}

}  // namespace ambula::report
