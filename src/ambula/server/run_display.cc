#include "ambula/server/run_display.h"

#include "ambula/core/clock.h"
#include "ambula/server/router.h"

namespace ambula::server {
namespace {

constexpr double kIdleWaitS = 0.08;
constexpr double kFarewellS = 0.5;

}  // namespace

RunDisplay::RunDisplay(const Endpoint& endpoint, const Protocol& protocol, DisplayOptions options)
    : listener_(endpoint),
      gate_(endpoint.host),
      briefing_(briefing_screen(protocol)),
      options_(std::move(options)),
      thread_([this] { serve(); }) {}

RunDisplay::~RunDisplay() {
  if (run()) sleep_s(kFarewellS);
  should_end_ = true;
  thread_.join();
}

std::string RunDisplay::url() const {
  return "http://" + listener_.address() + "/display#" + gate_.participant_token();
}

void RunDisplay::show(std::shared_ptr<LiveRun> run) {
  const std::scoped_lock lock(mutex_);
  run_ = std::move(run);
}

std::shared_ptr<LiveRun> RunDisplay::run() const {
  const std::scoped_lock lock(mutex_);
  return run_;
}

void RunDisplay::serve() {
  const auto display = [&](const Json&) {
    const std::shared_ptr<LiveRun> shown = run();
    if (!shown) sleep_s(kIdleWaitS);
    return for_participant(shown ? progress_.added_to(next_screen(*shown), *shown) : briefing_,
                           options_);
  };
  const auto drawn = [&](const Json& body) {
    if (const auto shown = run(); shown && !shown->wait(0))
      shown->note_drawn(body.at("serial"), body.at("age_s"));
    return Json::object();
  };
  const auto stop = [&] {
    if (const auto shown = run(); shown && !shown->wait(0)) shown->stop(Fault::kEmergencyStop);
  };
  serve_routes(listener_, gate_,
               {{"GET /api/display", {Role::kParticipant, display, Lane::kDisplay}},
                {"POST /api/drawn", {Role::kParticipant, drawn, Lane::kDisplay}},
                {"POST /api/ready", urgent_route(Role::kParticipant, [&] { is_ready_ = true; })},
                {"POST /api/stop", urgent_route(Role::kParticipant, stop)}},
               should_end_);
}

}  // namespace ambula::server
