#include "ambula/server/router.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/server/routes.h"

namespace ambula::server {
namespace {

constexpr int kMaxJsonDepth = 8;

Response json_response(int status, const Json& json) {
  return {status, "application/json", json.dump(-1, ' ', false, Json::error_handler_t::replace)};
}

Response refusal(int status, std::string_view message) {
  return json_response(status, {{"error", message}});
}

std::string media_type(std::string_view name) {
  if (name.ends_with(".png")) return "image/png";
  if (name.ends_with(".json")) return "application/json";
  const std::string kind = name.ends_with(".html")  ? "html"
                           : name.ends_with(".css") ? "css"
                           : name.ends_with(".js")  ? "javascript"
                                                    : "plain";
  return "text/" + kind + "; charset=utf-8";
}

Response embedded(std::span<const EmbeddedFile> files, std::string_view name) {
  if (name.empty()) name = "index.html";
  const auto file = std::ranges::find(files, name, &EmbeddedFile::name);
  if (file == files.end()) return refusal(404, "There is no such page.");
  return {.type = media_type(name), .lasting_body = file->text};
}

Response page(std::string_view path) {
  constexpr std::string_view kHelp = "/help/";
  if (path.starts_with(kHelp)) return embedded(help_files(), path.substr(kHelp.size()));
  if (path == "/display") return embedded(web_files(), "display.html");
  return embedded(web_files(), path.substr(std::min<size_t>(path.size(), 1)));
}

Json parse_body(const std::string& text) {
  const auto limit_depth = [](int depth, Json::parse_event_t, Json&) {
    if (depth > kMaxJsonDepth) fail("The request is nested too deeply.");
    return true;
  };
  return text.empty() ? Json::object() : Json::parse(text, limit_depth);
}

// A request in Lane::kStranger gets a page or a refusal from handle(), and neither of those waits.
Lane lane_of(const Request& request, const Gate& gate, const Routes& routes) {
  const auto route = routes.find(request.method + " " + request.path);
  const bool is_allowed = route != routes.end() && gate.is_own(request) &&
                          gate.role_of(request) >= route->second.least_role;
  return is_allowed ? route->second.lane : Lane::kStranger;
}

Response handle(const Request& request, const Gate& gate, const Routes& routes) {
  if (!gate.is_own(request))
    return refusal(403,
                   "The Host or the Origin is not this console's. Open the address that Ambula "
                   "printed.");
  if (request.method == "GET" && !request.path.starts_with("/api/")) return page(request.path);
  const Role role = gate.role_of(request);
  if (role == Role::kStranger)
    return refusal(401, "The token is missing or old. Open the address that Ambula printed.");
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

Route urgent_route(Role least_role, const std::function<void()>& action) {
  return {least_role,
          [action](const Json&) {
            action();
            return Json::object();
          },
          Lane::kStop};
}

void serve_routes(Listener& listener, const Gate& gate, const Routes& routes,
                  const std::atomic<bool>& should_end) {
  serve_http(
      listener, [&](const Request& request) { return handle(request, gate, routes); },
      [&](const Request& request) { return lane_of(request, gate, routes); }, should_end);
}

}  // namespace ambula::server
