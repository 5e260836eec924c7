#include "ambula/server/routes.h"

#include "ambula/core/setting.h"
#include "ambula/server/console_routes.h"
#include "ambula/server/request_context.h"
#include "ambula/server/wording.h"

namespace ambula::server {

Routes console_routes(ConsoleState& console) {
  Routes routes = view_routes(console);
  routes.merge(setup_routes(console));
  routes.merge(run_routes(console));
  routes.merge(record_routes(console));
  routes.merge(trial_routes(console));
  add_request_context(console, routes);
  return routes;
}

void serve(const ServeOptions& options, const std::atomic<bool>& interrupt) {
  Listener listener(options.endpoint);
  set_setting_wording(console_wording);
  const Gate gate(options.endpoint.host);
  ConsoleState console(options.study, options.seed, interrupt, options.endpoint.port);
  console.operator_name = options.operator_name;
  Routes routes = console_routes(console);
  auto& catalogue = routes.at("GET /api/catalogue").answer;
  catalogue = [&gate, without_token = catalogue](const Json& body) {
    Json json = without_token(body);
    json["participant_token"] = gate.participant_token();
    return json;
  };
  const std::string base = "http://" + listener.address();
  options.on_ready(base + "/#" + gate.operator_token(),
                   base + "/display#" + gate.participant_token());
  serve_routes(listener, gate, routes, interrupt);
}

}  // namespace ambula::server
