#include "ambula/report/course_tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/analysis/participants.h"
#include "ambula/analysis/questionnaires.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/contingency.h"
#include "ambula/report/dictionary.h"
#include "ambula/report/own_columns.h"
#include "ambula/report/trial_section.h"
#include "ambula/report/trial_table.h"
#include "ambula/study/former_codes.h"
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
                          yes_or_no(scored.is_corrected),
                          scored.units.contains(scale) ? scored.units.at(scale) : "n/a",
                          or_missing(scored.remarks)});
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
                 "corrected", "unit", "remarks"}};
  Table therapy = table_of_therapy({"participant", "session"});
  std::string trials = table_of_trials().to_tsv();
  const filesystem::path folder = study;
  OwnColumns of_people("participant");
  OwnColumns of_sessions("session");
  Participants participants;
  of_people.add_headings(folder / "participants.tsv");
  if (filesystem::exists(folder / "participants.tsv"))
    add_participants(folder / "participants.tsv", participants);
  const FormerCodes former(study);
  for (const std::string& subject : list_subjects(study)) {
    const std::string group = or_missing(cell_of(participants, subject, "group"));
    const Participants own_sessions = read_sessions(study, subject);
    const auto group_in = [&](const std::string& session) {
      const std::string own = cell_of(own_sessions, session, "group");
      return own.empty() ? group : own;
    };
    of_people.add_row(participants, subject);
    of_sessions.add_headings(sessions_table(study, subject));
    const std::vector<RunResult> results = read_results(study, subject);
    const Course course = course_of(results);
    people.rows.push_back(with_figures(
        {subject, group, static_cast<double>(course.days.size()), yes_or_no(course.is_simulated)},
        course.total));
    for (const CourseDay& day : course.days) {
      sessions.rows.push_back(with_figures({subject, group_in(day.session), day.session,
                                            or_missing(day.date), static_cast<double>(day.n_runs)},
                                           day));
      of_sessions.add_row(own_sessions, day.session);
      if (day.therapy) therapy.rows.push_back(with_therapy({subject, day.session}, *day.therapy));
    }
    // A visit without a run, such as one for tests alone, may still have the lab's own values.
    for (const auto& [session, cells] : own_sessions) {
      if (cells.size() == cells.count("group") ||
          std::ranges::count(course.days, session, &CourseDay::session) > 0)
        continue;
      sessions.rows.push_back(with_figures({subject, group_in(session), session, "n/a", 0.0}, {}));
      of_sessions.add_row(own_sessions, session);
    }
    for (const RunResult& run : results) {
      trials += trial_lines({run.logged, group_in(run.session()), run.is_simulated,
                             former.withhold(run.exclusion.value_or(""))});
      runs.rows.push_back(
          with_figures({subject, run.session(), run.name(), run.logged.protocol,
                        or_missing(former.withhold(run.model)), run.duration_s.value_or(NAN),
                        yes_or_no(run.is_simulated), yes_or_no(run.has_real_device),
                        former.withhold(run.exclusion.value_or("n/a"))},
                       {.dose = run.dose, .success = run.success, .control = run.control}));
    }
    for (ScoredAnswers scored : load_answers(study, subject)) {
      scored.answers.moment = former.withhold(scored.answers.moment);
      scored.remarks = former.withhold(scored.remarks);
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
  std::map<std::string, std::string> files{{"trials.tsv", trials}};
  Table dictionary = table_of_meanings();
  const auto add = [&](const std::string& name, Table table, const OwnColumns* own = nullptr) {
    describe_columns(name, table.columns, dictionary);
    if (own != nullptr)
      own->append_to(name, (folder / name).replace_extension(".json"), table, dictionary);
    files[name] = table.to_tsv();
  };
  add("participants.tsv", people, &of_people);
  add("sessions.tsv", sessions, &of_sessions);
  add("runs.tsv", runs);
  describe_columns("trials.tsv", table_of_trials().columns, dictionary);
  if (!therapy.rows.empty()) add("therapy.tsv", therapy);
  if (std::optional<ControlledTrial> trial = read_trial(study)) {
    for (Enrolment& person : trial->people) {
      if (person.withdrawal) person.withdrawal = former.withhold(*person.withdrawal);
    }
    add("enrolments.tsv", table_of_enrolments(*trial));
  }
  add("questionnaires.tsv", answers);
  add("notes.tsv", notes);
  add("changes.tsv", changes);
  files["dictionary.tsv"] = dictionary.to_tsv();
  return files;
}

}  // namespace ambula::report
