// Answers HTTP requests from a table of routes, and serves the pages.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <string>

#include "ambula/core/json.h"
#include "ambula/server/gate.h"

namespace ambula::server {

struct Route {
  Role least_role = Role::kOperator;
  // An InputError becomes the status 400, with its message.
  std::function<Json(const Json& body)> answer;
  Lane lane = Lane::kOrdinary;
};

// The key is the method and the path, as in "GET /api/state".
using Routes = std::map<std::string, Route>;

// Returns a route that is answered at once, however many others are under way. `action` must not
// wait.
Route urgent_route(Role least_role, const std::function<void()>& action);

// Returns when `should_end` is set.
void serve_routes(Listener& listener, const Gate& gate, const Routes& routes,
                  const std::atomic<bool>& should_end);

}  // namespace ambula::server
