#include "ambula/server/record_routes.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/report/course_tables.h"
#include "ambula/server/language.h"
#include "ambula/server/study_views.h"
#include "ambula/server/uploads.h"
#include "ambula/study/groups.h"
#include "ambula/study/records.h"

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

}  // namespace

Routes record_routes(const std::string& study, Console& console) {
  const auto ask = [](const std::function<Json(const Json&)>& answer) {
    return Route{Role::kOperator, answer};
  };
  const auto change = [&](const std::function<void(const Json&)>& action) {
    return ask([action, &console](const Json& body) {
      action(body);
      console.refresh_display();
      return Json::object();
    });
  };
  const auto note = [study, &console](const Json& body) {
    const Setup setup = console.setup();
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
      {"POST /api/refile", ask([&console](const Json& body) { return console.refile(body); })},
      {"POST /api/upload", ask([study](const Json& body) { return receive_piece(study, body); })},
      {"POST /api/import/inspect", ask([study, &console](const Json& body) {
         return inspect_batch(study, console.setup(), body);
       })},
      {"POST /api/import", ask([&console](const Json& body) { return console.import(body); })},
  };
}

}  // namespace ambula::server
