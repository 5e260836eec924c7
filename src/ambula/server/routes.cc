#include "ambula/server/routes.h"

#include <algorithm>
#include <map>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/server/console.h"
#include "ambula/server/gate.h"
#include "ambula/server/wording.h"
#include "ambula/session/found_equipment.h"

namespace ambula::server {
namespace {

constexpr int kMaxJsonDepth = 8;

struct Route {
  Role least_role = Role::kOperator;
  std::function<Json(const Json& body)> answer;
  Lane lane = Lane::kOrdinary;
};

// Returns the routes, keyed by method and path.
std::map<std::string, Route> routes_of(Console& console, const Gate& gate) {
  const auto act = [](const std::function<void(const Json&)>& action) {
    return Route{Role::kOperator, [action](const Json& body) {
                   action(body);
                   return Json::object();
                 }};
  };
  const auto urgent = [](Role least_role, const std::function<void()>& action) {
    return Route{least_role,
                 [action](const Json&) {
                   action();
                   return Json::object();
                 },
                 Lane::kStop};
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
      {"POST /api/report", {Role::kOperator, [&](const Json&) { return console.report(); }}},
      {"POST /api/setup", act([&](const Json& body) { console.set_up(body); })},
      {"POST /api/check", act([&](const Json&) { console.start_check(); })},
      {"POST /api/check/model",
       act([&](const Json& body) { console.compare_check_with(body.value("model", "")); })},
      {"POST /api/without",
       act([&](const Json& body) { console.running()->leave_out(body.at("channel")); })},
      {"POST /api/check/test", act([&](const Json&) { console.start_guided_test(); })},
      {"POST /api/train", act([&](const Json& body) { console.start_training(body); })},
      {"POST /api/run", act([&](const Json& body) { console.start_run(body); })},
      {"POST /api/tune", act([&](const Json& body) { console.tune(body); })},
      {"POST /api/stop", urgent(Role::kParticipant, [&] { console.stop(); })},
      {"POST /api/leave", urgent(Role::kOperator, [&] { console.leave(); })},
      {"POST /api/end", act([&](const Json&) { console.end(); })},
      {"POST /api/disarm", urgent(Role::kOperator, [&] { console.running()->disarm(); })},
      // Arming shares the lane of STOP. On a thread of its own, it could take effect after a STOP
      // that was sent later.
      {"POST /api/arm", {Role::kOperator, ask(OperatorRequest::kArm).answer, Lane::kStop}},
      {"POST /api/switch/hold",
       urgent(Role::kOperator, [&] { console.running()->hold_switch(true); })},
      {"POST /api/switch/release",
       urgent(Role::kOperator, [&] { console.running()->hold_switch(false); })},
      {"POST /api/pause", ask(OperatorRequest::kPause)},
      {"POST /api/resume", ask(OperatorRequest::kResume)},
      {"POST /api/mark", ask(OperatorRequest::kMark)},
  };
}

Response json_response(int status, const Json& json) {
  return {status, "application/json", json.dump(-1, ' ', false, Json::error_handler_t::replace)};
}

Response refusal(int status, std::string_view message) {
  return json_response(status, {{"error", message}});
}

Response page(const std::string& path) {
  const std::string name = path == "/"          ? "index.html"
                           : path == "/display" ? "display.html"
                                                : path.substr(std::min<size_t>(path.size(), 1));
  const auto file = std::ranges::find(web_files(), name, &EmbeddedFile::name);
  if (file == web_files().end()) return refusal(404, "There is no such page.");
  const std::string type = name.ends_with(".html")  ? "html"
                           : name.ends_with(".css") ? "css"
                                                    : "javascript";
  return {.type = "text/" + type + "; charset=utf-8", .lasting_body = file->text};
}

Json parse_body(const std::string& text) {
  const auto limit_depth = [](int depth, Json::parse_event_t, Json&) {
    if (depth > kMaxJsonDepth) fail("The request is nested too deeply.");
    return true;
  };
  return text.empty() ? Json::object() : Json::parse(text, limit_depth);
}

// A request in Lane::kStranger gets a page or a refusal from handle(), and neither of those waits.
Lane lane_of(const Request& request, const Gate& gate, const std::map<std::string, Route>& routes) {
  const auto route = routes.find(request.method + " " + request.path);
  const bool is_allowed = route != routes.end() && gate.is_own(request) &&
                          gate.role_of(request) >= route->second.least_role;
  return is_allowed ? route->second.lane : Lane::kStranger;
}

Response handle(const Request& request, const Gate& gate,
                const std::map<std::string, Route>& routes) {
  if (!gate.is_own(request))
    return refusal(403,
                   "The Host or the Origin is not this console's. Open the address that `ambula "
                   "serve` printed.");
  if (request.method == "GET" && !request.path.starts_with("/api/")) return page(request.path);
  const Role role = gate.role_of(request);
  if (role == Role::kStranger)
    return refusal(401,
                   "The token is missing or old. Open the address that `ambula serve` printed.");
  const auto route = routes.find(request.method + " " + request.path);
  if (route == routes.end()) return refusal(404, "There is no such route.");
  if (role < route->second.least_role)
    return refusal(403, "The participant's page cannot do that.");
  try {
    // The body of a STOP is not parsed, so that a malformed one cannot prevent it.
    const bool is_stop = request.path == "/api/stop";
    return json_response(200, route->second.answer(is_stop ? Json() : parse_body(request.body)));
  } catch (const InputError& error) {
    return refusal(400, error.what());
  } catch (const Json::exception& error) {
    return refusal(400, fmt::format("The request does not fit this route: {}", error.what()));
  } catch (const std::exception& error) {
    return refusal(500, error.what());
  }
}

}  // namespace

void serve(const ServeOptions& options, const std::atomic<bool>& interrupt) {
  Listener listener(options.endpoint);
  set_setting_wording(console_wording);
  const Gate gate(options.endpoint.host);
  Console console(options.study, options.seed, interrupt);
  const auto routes = routes_of(console, gate);
  const std::string base = "http://" + listener.address();
  options.on_ready(base + "/#" + gate.operator_token(),
                   base + "/display#" + gate.participant_token());
  serve_http(
      listener, [&](const Request& request) { return handle(request, gate, routes); },
      [&](const Request& request) { return lane_of(request, gate, routes); }, interrupt);
}

}  // namespace ambula::server
