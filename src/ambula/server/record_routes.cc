#include <algorithm>

#include "ambula/analysis/stored_answers.h"
#include "ambula/analysis/study_recipe.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/io/run_manifest.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/report/course_tables.h"
#include "ambula/report/report.h"
#include "ambula/server/catalogue.h"
#include "ambula/server/console_routes.h"
#include "ambula/server/language.h"
#include "ambula/server/request_context.h"
#include "ambula/server/study_views.h"
#include "ambula/server/uploads.h"
#include "ambula/session/run_json.h"
#include "ambula/study/groups.h"
#include "ambula/study/records.h"
#include "ambula/study/refile.h"

namespace ambula::server {
namespace {

// Returns the session that a request names, or `otherwise`.
std::string session_in(const Json& body, const std::string& otherwise) {
  const std::string session(trim(body.value("session", "")));
  return session.empty() ? otherwise : bids_label(session, "ses", "The session");
}

void edit_participant(const std::string& study, const Json& body) {
  const std::string subject = body.at("subject");
  const StudyLock lock(study);
  if (std::ranges::count(list_subjects(study), subject) == 0)
    fail("The study has no participant '{}'. Set them up first.", subject);
  if (body.contains("language"))
    set_language(study, subject, load_language(study, body["language"]).code);
  if (!body.contains("group")) return;
  const std::string group(trim(body.value("group", "")));
  const std::string session = body.contains("session") ? session_in(body, today()) : "";
  if (const std::string similar = similar_group(study, group, subject, session);
      !similar.empty() && !body.value("is_new", false))
    fail("The study has the group {} already. Choose that, or a name that is less like it than {}.",
         similar, group);
  session.empty() ? set_group(study, subject, group)
                  : set_session_group(study, subject, session, group);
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
  make_folder(filesystem::path(options.output).parent_path());
  const report::ReportSummary summary = report::write_report(options);
  Json pages = Json::object();
  for (const std::string& page : summary.pages)
    pages[page] = read_file(filesystem::path(options.output).replace_filename(page));
  return {{"findings", summary.findings}, {"html", summary.html}, {"pages", pages}};
}

bool is_in_the_lab(const ConsoleState& console, const std::string& subject) {
  const std::optional<Setup> chosen = console.sitting.chosen();
  return chosen && chosen->subject == subject;
}

// Work on another person's records leaves the signal check and the last run's result as they are.
void make_way(ConsoleState& console, const std::string& subject) {
  const Activities::Current now = console.activities.current();
  if (is_in_the_lab(console, subject) || is_under_way(now.run) ||
      (now.training && now.training->is_running()))
    console.activities.make_idle();
}

Json refile_records(ConsoleState& console, const Json& json) {
  const auto turn = console.activities.take_turn();
  Setup chosen = setup_for(console, json);
  make_way(console, chosen.subject);
  const bool is_present = is_in_the_lab(console, chosen.subject);
  Refiling refiling{.subject = chosen.subject,
                    .session = json.value("session", ""),
                    .to_subject = std::string(trim(json.value("to_subject", chosen.subject))),
                    .to_session = std::string(trim(json.value("to_session", ""))),
                    .run = json.value("run", ""),
                    .rating = json.value("rating", ""),
                    .note = json.value("note", ""),
                    .is_new = json.value("is_new", false),
                    .is_name = json.value("is_name", false)};
  refiling.is_session_open = is_present && refiling.session == chosen.session;
  const Refiled refiled = refile(console.study, refiling);
  // The rest of the day goes where its beginning went.
  if (refiled.is_code_retired || refiling.is_session_open)
    chosen.subject = bids_label(refiling.to_subject, "sub", "");
  if (refiling.is_session_open && !refiling.to_session.empty()) {
    chosen.session = bids_label(refiling.to_session, "ses", "");
    chosen.follows_date = false;
  }
  if (is_present) console.choose(chosen);
  return {{"warnings", refiled.warnings}};
}

Json import_upload(ConsoleState& console, const Json& json) {
  const auto turn = console.activities.take_turn();
  const Setup setup = setup_for(console, json);
  make_way(console, setup.subject);
  return import_file(console.study, setup, json);
}

Json participant_report(ConsoleState& console, const Json& json) {
  const auto turn = console.activities.take_turn();
  const Setup chosen = setup_for(console, json);
  make_way(console, chosen.subject);
  if (find_runs(console.study, chosen.subject).empty()) fail("This participant has no runs yet.");
  return make_report({.paths = {filesystem::path(console.study) / ("sub-" + chosen.subject)},
                      .output = subject_extras(console.study, chosen.subject) / "report.html"},
                     console.study, chosen.recipe);
}

Json study_report(ConsoleState& console) {
  const auto turn = console.activities.take_turn();
  console.activities.make_idle();
  if (find_runs(console.study).empty()) fail("This study has no runs yet.");
  return make_report({.paths = {console.study},
                      .output = filesystem::path(console.study) / "derivatives/ambula/report.html"},
                     console.study,
                     read_records(console.study).setup.value("recipe", Setup{}.recipe));
}

Json store_ratings(ConsoleState& console, const Json& json) {
  StudyChange change(console.study);
  const Setup chosen = setup_for(console, json);
  Answers answers;
  answers.questionnaire = json.at("questionnaire");
  answers.session = session_in(json, chosen.session);
  answers.moment = json.value("moment", "");
  for (const Json& rating : json.at("ratings"))
    answers.ratings.push_back(rating.is_null() ? std::nullopt
                                               : std::optional(rating.get<double>()));
  answers.texts = json.value("texts", answers.texts);
  if (!json.contains("corrects"))
    return to_json(store_answers(console.study, chosen.subject, answers));
  const StoredAnswers earlier = find_answers(console.study, chosen.subject, json["corrects"]);
  answers.session = earlier.answers.session;
  const ScoredAnswers corrected = correct_answers(change, chosen.subject, earlier, answers);
  change.log("rating", {{"subject", chosen.subject},
                        {"rating", earlier.id},
                        {"questionnaire", answers.questionnaire},
                        {"ratings", json["ratings"]},
                        {"was", list(earlier.answers.ratings, or_null<double>)}});
  change.commit();
  return to_json(corrected);
}

Json store_note(ConsoleState& console, const Json& body) {
  const StudyLock lock(console.study);
  const Setup setup = setup_for(console, body);
  return {{"id", add_note(console.study, {.subject = setup.subject,
                                          .session = session_in(body, setup.session),
                                          .text = body.at("text")})}};
}

void withdraw(ConsoleState& console, const Json& body) {
  const std::string subject = setup_for(console, body).subject;
  if (body.contains("note") == body.contains("rating")) fail("Name one rating or one note.");
  body.contains("note") ? withdraw_note(console.study, subject, body["note"])
                        : withdraw_rating(console.study, subject, body["rating"]);
}

// Any participant's run may be meant, unless the request names one.
std::string run_in(const std::string& study, const Json& body) {
  return run_id(find_run(study, body.at("run"), body.value("subject", "")));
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
  const auto settings = [study](Json body) {
    if (!body.is_object()) fail("Give the settings by their names.");
    for (const char* key : {"subject", "by"}) body.erase(key);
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
      {"POST /api/note", route(console, store_note)},
      {"POST /api/withdraw", route(console, withdraw)},
      {"POST /api/exclude", change([study](const Json& body) {
         exclude_run(study, run_in(study, body), body.at("reason"));
       })},
      {"POST /api/include",
       change([study](const Json& body) { include_run(study, run_in(study, body)); })},
      {"POST /api/refile", route(console, refile_records)},
      {"POST /api/upload", ask([study](const Json& body) { return receive_piece(study, body); })},
      {"POST /api/import/inspect", ask([study, &console](const Json& body) {
         return inspect_batch(study, setup_for(console, body), body);
       })},
      {"POST /api/import", route(console, import_upload)},
      {"POST /api/questionnaire", route(console, store_ratings)},
      {"POST /api/report", ask([&console](const Json& body) {
         return body.value("scope", "") == "study" ? study_report(console)
                                                   : participant_report(console, body);
       })},
  };
}

}  // namespace ambula::server
