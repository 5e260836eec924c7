#include "ambula/server/console.h"

#include "ambula/server/console_routes.h"

namespace ambula::server {

struct Console::Parts {
  Parts(std::string study, uint64_t seed, const std::atomic<bool>& interrupt)
      : state(std::move(study), seed, interrupt), routes(console_routes(state)) {}

  Json get(const std::string& name) const { return routes.at("GET /api/" + name).answer({}); }
  Json post(const std::string& name, const Json& body = Json::object()) const {
    return routes.at("POST /api/" + name).answer(body);
  }

  ConsoleState state;
  Routes routes;
};

Console::Console(std::string study, uint64_t seed, const std::atomic<bool>& interrupt)
    : parts_(std::make_unique<Parts>(std::move(study), seed, interrupt)) {}
Console::~Console() = default;

Json Console::catalogue() const { return parts_->get("catalogue"); }
Json Console::history() const { return parts_->get("history"); }
Json Console::state() { return parts_->get("state"); }
Json Console::display() const { return parts_->get("display"); }
Json Console::signal() const { return parts_->get("signal"); }
Setup Console::setup() const { return parts_->state.sitting.setup(); }
void Console::set_up(const Json& json) { parts_->post("setup", json); }
void Console::close_participant() { parts_->post("next"); }
void Console::leave_out(const std::string& channel) {
  parts_->post("without", {{"channel", channel}});
}
void Console::take_back(const std::string& channel) {
  parts_->post("with", {{"channel", channel}});
}
Json Console::preview(const Json& order) const { return parts_->post("protocol", order); }
void Console::brief(const Json& order) { parts_->post("brief", order); }
void Console::refresh_display() { parts_->state.sitting.refresh_display(); }
void Console::start_check() { parts_->post("check"); }
void Console::compare_check_with(const std::string& model) {
  parts_->post("check/model", {{"model", model}});
}
void Console::start_guided_test() { parts_->post("check/test"); }
void Console::start_training(const Json& order) { parts_->post("train", order); }
void Console::start_run(const Json& order) { parts_->post("run", order); }
void Console::tune(const Json& json) { parts_->post("tune", json); }
Json Console::thresholds(const Json& json) const { return parts_->post("thresholds", json); }
Json Console::answer(const Json& json) { return parts_->post("questionnaire", json); }
Json Console::report() { return parts_->post("report"); }
Json Console::study_report() { return parts_->post("report", {{"scope", "study"}}); }
Json Console::refile(const Json& json) { return parts_->post("refile", json); }
Json Console::import(const Json& json) { return parts_->post("import", json); }
Json Console::note_drawn(const Json& drawn) { return parts_->post("drawn", drawn); }
void Console::stop() { parts_->post("stop"); }
void Console::leave() { parts_->post("leave"); }
void Console::end() { parts_->post("end"); }
std::shared_ptr<LiveRun> Console::running() const { return parts_->state.activities.running(); }

}  // namespace ambula::server
