#include "ambula/report/course_tables.h"

#include <fmt/core.h>

#include <cmath>

#include "ambula/analysis/questionnaires.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/protocol/contingency.h"
#include "ambula/study/former_codes.h"
#include "ambula/study/groups.h"
#include "ambula/study/records.h"

namespace ambula::report {
namespace {

double tenths(double value) { return std::round(10 * value) / 10; }

std::string yes_or_no(bool value) { return value ? "yes" : "no"; }

std::string or_missing(const std::string& text) { return text.empty() ? "n/a" : text; }

void add_answers(const std::string& subject, const ScoredAnswers& scored, Table& table) {
  const Answers& answers = scored.answers;
  const auto ratings = each(answers.ratings, [](const std::optional<double>& rating) {
    return rating ? fmt::format("{}", *rating) : "n/a";
  });
  for (const auto& [scale, score] : scored.scores)
    table.rows.push_back({subject, answers.session, or_missing(answers.moment),
                          answers.questionnaire, scale, score, join(ratings, " "),
                          yes_or_no(scored.is_corrected)});
}

}  // namespace

Table table_of_figures(std::vector<std::string> first) {
  first.insert(first.end(), {"starts", "unwanted_starts", "moving_s", "distance_m",
                             "longest_walk_s", "successes", "attempts", "false_starts_per_min"});
  return {first};
}

std::vector<Cell> with_figures(std::vector<Cell> row, const CourseDay& day) {
  const Dose dose = day.dose.value_or(Dose{});
  for (const double value : std::initializer_list<double>{
           static_cast<double>(dose.starts), static_cast<double>(dose.unwanted_starts),
           tenths(dose.moving_s), tenths(dose.distance_m.value_or(NAN)),
           tenths(dose.longest_walk_s)})
    row.emplace_back(day.dose ? value : NAN);
  row.emplace_back(day.success ? std::round(day.success->n_right) : NAN);
  row.emplace_back(day.success ? day.success->n_attempts : NAN);
  row.emplace_back(day.false_starts_per_min().value_or(NAN));
  return row;
}

Table table_of_therapy(std::vector<std::string> first) {
  first.insert(first.end(), {"detections", "attempts", "false_detections", "catch_trials", "helped",
                             "artefacts", "contingency", "ci_low", "ci_high"});
  return {first};
}

std::vector<Cell> with_therapy(std::vector<Cell> row, const TrialCounts& counts) {
  for (const size_t count : {counts.n_detected, counts.n_attempts, counts.n_false, counts.n_catches,
                             counts.n_helped, counts.n_artefacts})
    row.emplace_back(static_cast<double>(count));
  const std::optional<Contingency> found = contingency_of(counts);
  for (const auto figure : {&Contingency::value, &Contingency::low, &Contingency::high})
    row.emplace_back(found ? std::round(1000 * (*found.*figure)) / 1000 : NAN);
  return row;
}

std::map<std::string, std::string> export_tables(const std::string& study) {
  Table people = table_of_figures({"participant", "group", "sessions", "simulated"});
  Table sessions = table_of_figures({"participant", "group", "session", "date", "runs"});
  Table runs = table_of_figures({"participant", "session", "run", "protocol", "model", "duration_s",
                                 "simulated", "real_device", "excluded_for"});
  Table answers{{"participant", "session", "moment", "questionnaire", "scale", "score", "ratings",
                 "corrected"}};
  Table therapy = table_of_therapy({"participant", "session"});
  std::map<std::string, std::string> groups = read_groups(study);
  const FormerCodes former(study);
  for (const std::string& subject : list_subjects(study)) {
    const std::string group = or_missing(groups[subject]);
    const std::vector<RunResult> results = read_results(study, subject);
    const Course course = course_of(results);
    people.rows.push_back(with_figures(
        {subject, group, static_cast<double>(course.days.size()), yes_or_no(course.is_simulated)},
        course.total));
    const auto crossovers = read_session_groups(study, subject);
    for (const CourseDay& day : course.days)
      sessions.rows.push_back(with_figures(
          {subject, crossovers.contains(day.session) ? crossovers.at(day.session) : group,
           day.session, or_missing(day.date), static_cast<double>(day.n_runs)},
          day));
    for (const CourseDay& day : course.days) {
      if (day.therapy) therapy.rows.push_back(with_therapy({subject, day.session}, *day.therapy));
    }
    for (const RunResult& run : results)
      runs.rows.push_back(
          with_figures({subject, run.session(), run.name(), run.logged.protocol,
                        or_missing(former.withhold(run.model)), run.duration_s.value_or(NAN),
                        yes_or_no(run.is_simulated), yes_or_no(run.has_real_device),
                        former.withhold(run.exclusion.value_or("n/a"))},
                       {.dose = run.dose, .success = run.success, .control = run.control}));
    for (ScoredAnswers scored : load_answers(study, subject)) {
      scored.answers.moment = former.withhold(scored.answers.moment);
      add_answers(subject, scored, answers);
    }
  }
  const Table notes{{"participant", "session", "time", "note", "by"},
                    each(read_records(study).notes, [&](const StudyNote& note) {
                      return std::vector<Cell>{note.subject, note.session, note.time,
                                               former.withhold(note.text), or_missing(note.by)};
                    })};
  const Table changes{{"time", "change", "by"},
                      each(changes_to_show(study), [&](const Json& change) {
                        return std::vector<Cell>{change.value("time", ""),
                                                 describe_change(former.withhold_in(change)),
                                                 or_missing(text_in(change, "by"))};
                      })};
  std::map<std::string, std::string> files{
      {"participants.tsv", people.to_tsv()}, {"sessions.tsv", sessions.to_tsv()},
      {"runs.tsv", runs.to_tsv()},           {"questionnaires.tsv", answers.to_tsv()},
      {"notes.tsv", notes.to_tsv()},         {"changes.tsv", changes.to_tsv()}};
  if (!therapy.rows.empty()) files["therapy.tsv"] = therapy.to_tsv();
  return files;
}

}  // namespace ambula::report
