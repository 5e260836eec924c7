#include "ambula/server/study_views.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/io/change_log.h"
#include "ambula/io/run_manifest.h"
#include "ambula/session/run_json.h"
#include "ambula/study/course.h"
#include "ambula/study/groups.h"
#include "ambula/study/records.h"
#include "ambula/study/refile.h"
#include "ambula/study/verify.h"

namespace ambula::server {
namespace {

constexpr size_t kChangesShown = 200;

Json therapy_json(const std::optional<TrialCounts>& counts) {
  return counts ? ambula::to_json(*counts) : Json();
}

Json day_json(const CourseDay& day) {
  return {{"session", day.session},
          {"date", day.date},
          {"runs", day.n_runs},
          {"dose", day.dose ? ambula::to_json(*day.dose) : Json()},
          {"therapy", therapy_json(day.therapy)},
          {"success", or_null(day.success_share())},
          {"false_starts_per_min", or_null(day.false_starts_per_min())}};
}

Json result_json(const RunResult& run) {
  return {{"id", run_id(run.logged.files)},
          {"name", run.name()},
          {"model", run.model},
          {"duration_s", or_null(run.duration_s)},
          {"complete", run.is_complete},
          {"simulated", run.is_simulated},
          {"passive", run.is_passive},
          {"dose", run.dose ? ambula::to_json(*run.dose) : Json()},
          {"dose_in_words",
           run.dose ? describe_dose(*run.dose, run.control ? &*run.control : nullptr) : ""},
          {"therapy", therapy_json(run.therapy)},
          {"exclusion", or_null(run.exclusion)}};
}

}  // namespace

Json records_view(const std::string& study) {
  StudyRecords records = read_records(study);
  std::map<std::string, std::string> groups;
  Json problems = damage_warnings(study, {.compares_content = false});
  try {
    groups = read_groups(study);
  } catch (const InputError& error) {
    problems.push_back(error.what());
  }
  const auto participant_json = [&](const std::string& code) {
    return Json{{"code", code}, {"group", groups[code]}, {"language", records.languages[code]}};
  };
  const auto stage_json = [](const PlanStage& stage) {
    return Json{{"sessions", stage.n_sessions}, {"protocols", stage.protocols}};
  };
  return {{"participants", list(list_subjects(study), participant_json)},
          {"plan", list(records.plan, stage_json)},
          {"setup", records.setup},
          {"settings", records.settings},
          {"problems", problems}};
}

Json study_view(const std::string& study) {
  const auto participant_json = [&](const std::string& code) {
    const Course course = course_of(read_results(study, code));
    const auto scored = std::find_if(course.days.rbegin(), course.days.rend(),
                                     [](const CourseDay& day) { return day.success.has_value(); });
    return Json{
        {"code", code},
        {"simulated", course.is_simulated},
        {"sessions", course.days.size()},
        {"last_date", course.days.empty() ? "" : course.days.back().date},
        {"total", day_json(course.total)},
        {"last_success", scored == course.days.rend() ? Json() : or_null(scored->success_share())}};
  };
  const std::vector<Json> changes = changes_to_show(study);
  return {{"participants", list(list_subjects(study), participant_json)},
          {"changes", list(std::span(changes).last(std::min(changes.size(), kChangesShown)),
                           [](const Json& change) {
                             return Json{{"time", change.value("time", "")},
                                         {"by", text_in(change, "by")},
                                         {"text", describe_change(change)}};
                           })}};
}

Json course_view(const std::string& study, const std::string& subject) {
  const std::vector<RunResult> runs = read_results(study, subject);
  const Course course = course_of(runs);
  StudyRecords records = read_records(study);
  std::erase_if(records.notes, [&](const StudyNote& note) { return note.subject != subject; });
  Json results = Json::object();
  for (const RunResult& run : runs)
    results[RunFiles{"", run.logged.files.stem}.raw("eeg.vhdr")] = result_json(run);
  const auto paragraph_json = [](const Paragraph& paragraph) {
    return Json{{"topic", paragraph.topic}, {"text", paragraph.text}};
  };
  const auto note_json = [](const StudyNote& note) {
    return Json{{"id", note.id},
                {"time", note.time},
                {"by", note.by},
                {"session", note.session},
                {"text", note.text}};
  };
  return {{"course",
           {{"paragraphs", list(describe(course, records.n_planned_sessions()), paragraph_json)},
            {"simulated", course.is_simulated},
            {"success_heading", success_heading(course)},
            {"days", list(course.days, day_json)}}},
          {"notes", list(records.notes, note_json)},
          {"sessions", sessions_of(study, subject)},
          {"results", results}};
}

}  // namespace ambula::server
