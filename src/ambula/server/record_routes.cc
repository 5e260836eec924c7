#include <algorithm>

#include "ambula/analysis/study_recipe.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/report/course_tables.h"
#include "ambula/report/report.h"
#include "ambula/server/catalogue.h"
#include "ambula/server/console_routes.h"
#include "ambula/server/language.h"
#include "ambula/server/study_views.h"
#include "ambula/server/uploads.h"
#include "ambula/session/run_json.h"
#include "ambula/study/groups.h"
#include "ambula/study/records.h"
#include "ambula/study/refile.h"

namespace ambula::server {
namespace {

void edit_participant(const std::string& study, const Json& body) {
  const std::string subject = body.at("subject");
  if (std::ranges::count(list_subjects(study), subject) == 0)
    fail("The study has no participant '{}'. Set them up first.", subject);
  if (body.contains("language"))
    set_language(study, subject, load_language(study, body["language"]).code);
  if (!body.contains("group")) return;
  const std::string group(trim(body.value("group", "")));
  if (body.contains("session")) {
    const std::string session(trim(body.value("session", "")));
    set_session_group(study, subject,
                      session.empty() ? today() : bids_label(session, "ses", "The session"), group);
  } else {
    set_group(study, subject, group);
  }
}

std::vector<PlanStage> plan_in(const std::string& study, const Json& body) {
  std::vector<PlanStage> plan;
  for (const Json& stage : body.at("plan")) {
    plan.push_back(
        {static_cast<size_t>(std::max(stage.at("sessions").get<int>(), 0)), stage.at("protocols")});
    for (const std::string& name : plan.back().protocols)
      load_protocol(shipped_or_inside(study, name));
  }
  return plan;
}

// `recipe` is used if the runs name none.
Json make_report(report::ReportOptions options, const std::string& study,
                 const std::string& recipe) {
  const std::optional<Recipe> named =
      find_recipe(find_inputs(options.paths, {}).runs, options.warnings);
  options.analysis = analysis_for(named ? *named : load_recipe(shipped_or_inside(study, recipe)));
  make_folder(std::filesystem::path(options.output).parent_path());
  const report::ReportSummary summary = report::write_report(options);
  return {{"findings", summary.findings}, {"html", summary.html}};
}

Json refile_session(ConsoleState& console, const Json& json) {
  const auto turn = console.activities.take_turn();
  Setup chosen = console.sitting.setup();
  console.activities.make_idle();
  const Refiling refiling{chosen.subject, json.value("session", ""),
                          std::string(trim(json.value("to_subject", chosen.subject))),
                          std::string(trim(json.value("to_session", "")))};
  const std::vector<std::string> warnings = refile(console.study, refiling);
  // The rest of the day goes where its beginning went.
  if (refiling.session.empty() || refiling.session == chosen.session) {
    chosen.subject = bids_label(refiling.to_subject, "sub", "");
    if (!refiling.to_session.empty()) {
      chosen.session = bids_label(refiling.to_session, "ses", "");
      chosen.follows_date = false;
    }
  }
  console.choose(chosen);
  return {{"warnings", warnings}};
}

Json import_upload(ConsoleState& console, const Json& json) {
  const auto turn = console.activities.take_turn();
  console.activities.make_idle();
  return import_file(console.study, console.sitting.setup(), json);
}

Json participant_report(ConsoleState& console) {
  const auto turn = console.activities.take_turn();
  const Setup chosen = console.sitting.setup();
  console.activities.make_idle();
  if (find_runs(console.study, chosen.subject).empty()) fail("This participant has no runs yet.");
  return make_report({.paths = {std::filesystem::path(console.study) / ("sub-" + chosen.subject)},
                      .output = subject_extras(console.study, chosen.subject) / "report.html"},
                     console.study, chosen.recipe);
}

Json study_report(ConsoleState& console) {
  const auto turn = console.activities.take_turn();
  console.activities.make_idle();
  if (find_runs(console.study).empty()) fail("This study has no runs yet.");
  return make_report(
      {.paths = {console.study},
       .output = std::filesystem::path(console.study) / "derivatives/ambula/report.html"},
      console.study, read_records(console.study).setup.value("recipe", Setup{}.recipe));
}

Json store_ratings(ConsoleState& console, const Json& json) {
  const Setup chosen = console.sitting.setup();
  Answers answers;
  answers.questionnaire = json.at("questionnaire");
  answers.session = chosen.session;
  answers.moment = json.value("moment", "");
  for (const Json& rating : json.at("ratings"))
    answers.ratings.push_back(rating.is_null() ? std::nullopt
                                               : std::optional(rating.get<double>()));
  if (!json.contains("corrects"))
    return to_json(store_answers(console.study, chosen.subject, answers));
  const size_t entry = json["corrects"];
  const std::vector<ScoredAnswers> stored = load_answers(console.study, chosen.subject);
  const auto earlier = std::ranges::find(stored, entry, &ScoredAnswers::entry);
  if (earlier == stored.end()) fail("There is no such questionnaire. Load the page again.");
  answers.session = earlier->answers.session;
  const ScoredAnswers corrected = correct_answers(console.study, chosen.subject, entry, answers);
  log_change(console.study, "rating",
             {{"subject", chosen.subject},
              {"questionnaire", answers.questionnaire},
              {"ratings", json["ratings"]},
              {"was", list(earlier->answers.ratings, or_null<double>)}});
  return to_json(corrected);
}

}  // namespace

Routes record_routes(ConsoleState& console) {
  const std::string study = console.study;
  const auto ask = [](const std::function<Json(const Json&)>& answer) {
    return Route{Role::kOperator, answer};
  };
  const auto change = [&](const std::function<void(const Json&)>& action) {
    return ask([action, &console](const Json& body) {
      action(body);
      console.sitting.refresh_display();
      return Json::object();
    });
  };
  const auto note = [study, &console](const Json& body) {
    const Setup setup = console.sitting.setup();
    add_note(study, {.subject = setup.subject, .session = setup.session, .text = body.at("text")});
  };
  const auto settings = [study](const Json& body) {
    if (!body.is_object()) fail("Give the settings by their names.");
    remember_settings(study, body);
  };
  return {
      {"GET /api/records", ask([study](const Json&) { return records_view(study); })},
      {"POST /api/similar", ask([study](const Json& body) {
         return Json{{"similar", similar_subject(study, body.at("subject"))}};
       })},
      {"POST /api/study", ask([study](const Json&) { return study_view(study); })},
      {"POST /api/export",
       ask([study](const Json&) { return Json{{"files", report::export_tables(study)}}; })},
      {"POST /api/participant",
       change([study](const Json& body) { edit_participant(study, body); })},
      {"POST /api/plan",
       change([study](const Json& body) { set_plan(study, plan_in(study, body)); })},
      {"POST /api/settings", change(settings)},
      {"POST /api/note", change(note)},
      {"POST /api/exclude", change([study](const Json& body) {
         exclude_run(study, body.at("run"), body.at("reason"));
       })},
      {"POST /api/include",
       change([study](const Json& body) { include_run(study, body.at("run")); })},
      {"POST /api/refile", route(console, refile_session)},
      {"POST /api/upload", ask([study](const Json& body) { return receive_piece(study, body); })},
      {"POST /api/import/inspect", ask([study, &console](const Json& body) {
         return inspect_batch(study, console.sitting.setup(), body);
       })},
      {"POST /api/import", route(console, import_upload)},
      {"POST /api/questionnaire", route(console, store_ratings)},
      {"POST /api/report", ask([&console](const Json& body) {
         return body.value("scope", "") == "study" ? study_report(console)
                                                   : participant_report(console);
       })},
  };
}

}  // namespace ambula::server
