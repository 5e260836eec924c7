#include "ambula/server/routes.h"

#include "ambula/core/setting.h"
#include "ambula/server/console.h"
#include "ambula/server/record_routes.h"
#include "ambula/server/wording.h"
#include "ambula/session/found_equipment.h"

namespace ambula::server {
namespace {

Routes routes_of(Console& console, const Gate& gate) {
  const auto act = [](const std::function<void(const Json&)>& action) {
    return Route{Role::kOperator, [action](const Json& body) {
                   action(body);
                   return Json::object();
                 }};
  };
  const auto ask = [&](OperatorRequest request) {
    return act([&console, request](const Json&) { console.running()->ask(request); });
  };
  return {
      {"GET /api/display",
       {Role::kParticipant, [&](const Json&) { return console.display(); }, Lane::kDisplay}},
      {"POST /api/drawn",
       {Role::kParticipant, [&](const Json& body) { return console.note_drawn(body); },
        Lane::kDisplay}},
      {"GET /api/state",
       {Role::kOperator, [&](const Json&) { return console.state(); }, Lane::kHeartbeat}},
      {"GET /api/catalogue",
       {Role::kOperator,
        [&](const Json&) {
          Json json = console.catalogue();
          json["participant_token"] = gate.participant_token();
          return json;
        }}},
      {"GET /api/signal", {Role::kOperator, [&](const Json&) { return console.signal(); }}},
      {"POST /api/sources", {Role::kOperator, [](const Json&) { return find_equipment(); }}},
      {"GET /api/history", {Role::kOperator, [&](const Json&) { return console.history(); }}},
      {"POST /api/questionnaire",
       {Role::kOperator, [&](const Json& body) { return console.answer(body); }}},
      {"POST /api/report",
       {Role::kOperator,
        [&](const Json& body) {
          return body.value("scope", "") == "study" ? console.study_report() : console.report();
        }}},
      {"POST /api/setup", act([&](const Json& body) { console.set_up(body); })},
      {"POST /api/check", act([&](const Json&) { console.start_check(); })},
      {"POST /api/check/model",
       act([&](const Json& body) { console.compare_check_with(body.value("model", "")); })},
      {"POST /api/without", act([&](const Json& body) { console.leave_out(body.at("channel")); })},
      {"POST /api/with", act([&](const Json& body) { console.take_back(body.at("channel")); })},
      {"POST /api/next", act([&](const Json&) { console.close_participant(); })},
      {"POST /api/protocol",
       {Role::kOperator, [&](const Json& body) { return console.preview(body); }}},
      {"POST /api/brief", act([&](const Json& body) { console.brief(body); })},
      // Only a run without a console waits for the display.
      {"POST /api/ready", urgent_route(Role::kParticipant, [] {})},
      {"POST /api/check/test", act([&](const Json&) { console.start_guided_test(); })},
      {"POST /api/train", act([&](const Json& body) { console.start_training(body); })},
      {"POST /api/run", act([&](const Json& body) { console.start_run(body); })},
      {"POST /api/tune", act([&](const Json& body) { console.tune(body); })},
      {"POST /api/stop", urgent_route(Role::kParticipant, [&] { console.stop(); })},
      {"POST /api/leave", urgent_route(Role::kOperator, [&] { console.leave(); })},
      {"POST /api/end", act([&](const Json&) { console.end(); })},
      {"POST /api/disarm", urgent_route(Role::kOperator, [&] { console.running()->disarm(); })},
      // Arming shares the lane of STOP. On a thread of its own, it could take effect after a STOP
      // that was sent later.
      {"POST /api/arm", {Role::kOperator, ask(OperatorRequest::kArm).answer, Lane::kStop}},
      {"POST /api/walk", {Role::kOperator, ask(OperatorRequest::kWalk).answer, Lane::kStop}},
      {"POST /api/stand", {Role::kOperator, ask(OperatorRequest::kStand).answer, Lane::kStop}},
      {"POST /api/go-on", ask(OperatorRequest::kGoOn)},
      {"POST /api/thresholds",
       {Role::kOperator, [&](const Json& body) { return console.thresholds(body); }}},
      {"POST /api/switch/hold",
       urgent_route(Role::kOperator, [&] { console.running()->hold_switch(true); })},
      {"POST /api/switch/release",
       urgent_route(Role::kOperator, [&] { console.running()->hold_switch(false); })},
      {"POST /api/pause", ask(OperatorRequest::kPause)},
      {"POST /api/resume", ask(OperatorRequest::kResume)},
      {"POST /api/mark", ask(OperatorRequest::kMark)},
      {"POST /api/unwanted", ask(OperatorRequest::kMarkUnwanted)},
  };
}

}  // namespace

void serve(const ServeOptions& options, const std::atomic<bool>& interrupt) {
  Listener listener(options.endpoint);
  set_setting_wording(console_wording);
  const Gate gate(options.endpoint.host);
  Console console(options.study, options.seed, interrupt);
  Routes routes = routes_of(console, gate);
  routes.merge(record_routes(options.study, console));
  const std::string base = "http://" + listener.address();
  options.on_ready(base + "/#" + gate.operator_token(),
                   base + "/display#" + gate.participant_token());
  serve_routes(listener, gate, routes, interrupt);
}

}  // namespace ambula::server
