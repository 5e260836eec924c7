#include <algorithm>
#include <ctime>
#include <memory>

#include "ambula/core/error.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/server/console_routes.h"
#include "ambula/server/earned_control.h"
#include "ambula/server/model_cautions.h"
#include "ambula/server/run_view.h"
#include "ambula/server/typed_values.h"

namespace ambula::server {
namespace {

Json preview(ConsoleState& console, const Json& order) {
  const Protocol protocol = protocol_in(console.study, order);
  return {{"duration_s", expected_duration_s(protocol)}, {"trials", count_trials(protocol)}};
}

void brief(ConsoleState& console, const Json& order) {
  const auto protocol = std::make_shared<Protocol>(protocol_in(console.study, order));
  console.activities.update([&](Activities::Current& now) {
    if (!is_under_way(now.run)) now.briefing = protocol;
  });
}

bool must_be_earned(const std::string& study, const RunRequest& request) {
  const Protocol protocol = load_protocol(request.protocol, request.settings);
  return std::ranges::any_of(protocol.phases(), &Phase::is_free_control) &&
         is_therapy_study(study, load_recipe(request.recipe));
}

RunRequest request_for(ConsoleState& console, const Json& order) {
  const std::string& study = console.study;
  const Setup setup = console.sitting.setup();
  RunRequest request = request_of(setup, study);
  request.protocol = shipped_or_inside(study, order.at("protocol"));
  protocol_in(study, order);  // It words a wrong option as the page does.
  request.settings = settings_in(order);
  request.bad_channels = console.left_out.of(setup);
  request.notes = notes_on(*console.sitting.display());
  request.leaves_out_unused_equipment = true;
  if (const std::string model = order.value("model", ""); !model.empty())
    request.model = inside_study(study, model);
  request.seed = console.seed;
  request.thresholds = settings_in(order, "thresholds");
  request.uses_models_thresholds = order.value("model_thresholds", false);
  request.keeps_thresholds = order.value("keep_thresholds", false);
  request.recipe = shipped_or_inside(study, setup.recipe);
  request.no_adapt = !order.value("adapt", true);
  request.ignore_chance = order.value("ignore_chance", false);
  request.allow_simulated_model = order.value("allow_simulated_model", false);
  request.allow_other_participant = order.value("allow_other_participant", false);
  request.is_from_console = request.may_lengthen_max_walk = request.rehearses_short_walks = true;
  request.resumes = order.value("resume", false);
  request.enabling_switch = order.value("enabling_switch", "");
  if (request.enabling_switch.starts_with("gamepad:"))
    fail("A gamepad reaches the console through the page. Choose the switch 'console'.");
  request.is_real_time = request.has_operator = !order.value("fast_forward", false);
  request.waits_for_arming = request.has_operator;
  request.countdown_s = request.is_real_time ? number_in(order, "countdown_s", "Countdown", 0) : 0;
  request.operator_seen_s = &console.operator_seen_s;
  if (!request.model.empty()) {
    if (request.protocol == kStartStopTest) note_what_is_tested(request);
    if (must_be_earned(study, request))
      require_passed_test(TodaysTests(study, setup, std::time(nullptr)), request);
  }
  return request;
}

void start_run(ConsoleState& console, const Json& order) {
  const auto turn = console.activities.take_turn();
  const RunRequest request = request_for(console, order);
  const std::vector<std::string> cautions =
      ModelCautions(console.study, console.sitting.setup()).on(order.value("model", ""));
  console.activities.make_idle();
  PreparedRun plan = prepare_run(request);
  for (const std::string& caution : cautions) {
    plan.warnings.push_back(caution);
    plan.first_notes.push_back({0, "warning", caution});
  }
  plan.interrupt = &console.interrupt;
  const std::shared_ptr<LiveRun> run(new LiveRun(std::move(plan)), dispose);
  console.activities.update([&](Activities::Current& now) {
    now.run = run;
    now.briefing.reset();
    ++now.n_runs;
    // The errors of a training were about the runs that there were then.
    if (now.training && !now.training->view()["errors"].empty()) now.training.reset();
  });
}

// Each change builds on the last, so they take turns.
Json tune(ConsoleState& console, const Json& body) {
  const auto turn = console.activities.take_turn();
  const auto run = console.activities.running();
  Tuning tuning = run->progress().tuning;
  tuning.thresholds = {number_in(body, "start", "Start at", tuning.thresholds.start),
                       number_in(body, "stop", "Stop below", tuning.thresholds.stop)};
  tuning.class_thresholds = {
      number_in(body, "first_class", "Threshold", tuning.class_thresholds[0]),
      number_in(body, "last_class", "Threshold", tuning.class_thresholds[1])};
  tuning.speed = number_in(body, "speed", "Speed of evidence", tuning.speed);
  const Answer answer = run->request(tuning);
  if (!answer.refusal && body.value("keep", false))
    keep_tuning(console.study, console.sitting.setup().subject, *run->plan().model, tuning);
  return answer_view(answer);
}

Json stored_thresholds(ConsoleState& console, const Json& body) {
  const Model model = load_model(inside_study(console.study, body.at("model")));
  const std::optional<Tuning> kept =
      kept_tuning(console.study, console.sitting.setup().subject, model);
  return {{"own", tuning_view(tuning_of(model))},
          {"kept", kept ? tuning_view(*kept) : Json()},
          {"classes", model.recipe.class_names()}};
}

void emergency_stop(ConsoleState& console) {
  if (const auto run = console.activities.current().run; is_under_way(run))
    run->stop(Fault::kEmergencyStop);
}

std::string_view why_left(const Json& body) {
  const Json reason = body.is_object() ? body.value("reason", Json()) : Json();
  if (reason == "hidden") return "the console was hidden, minimised or closed";
  if (reason == "covered") return "a menu or dialog was open over the console";
  return "";
}

// The operator can no longer press STOP on a page. A reason that is not understood still stops.
void leave(ConsoleState& console, const Json& body) {
  const auto run = console.activities.current().run;
  if (!is_under_way(run) || run->plan().operator_seen_s == nullptr) return;
  const ArmingState arming = run->status().arming;
  if (arming == ArmingState::kArmed || arming == ArmingState::kAsked)
    run->stop(Fault::kOperatorLost, why_left(body));
}

void note_drawn(ConsoleState& console, const Json& drawn) {
  if (const auto run = console.activities.current().run; is_under_way(run))
    run->note_drawn(drawn.at("serial"), drawn.at("age_s"));
}

}  // namespace

Routes run_routes(ConsoleState& console) {
  Activities& activities = console.activities;
  const auto ask = [&](OperatorRequest request, Lane lane = Lane::kOrdinary) {
    const auto answer = [&activities, request](const Json&) {
      return answer_view(activities.running()->request(request));
    };
    return Route{Role::kOperator, answer, lane};
  };
  return {
      {"POST /api/protocol", route(console, preview)},
      {"POST /api/brief", route(console, brief)},
      {"POST /api/run", route(console, start_run)},
      {"POST /api/tune", route(console, tune)},
      {"POST /api/thresholds", route(console, stored_thresholds)},
      {"POST /api/drawn", {Role::kParticipant, route(console, note_drawn).answer, Lane::kDisplay}},
      // Only a run without a console waits for the display.
      {"POST /api/ready", urgent_route(Role::kParticipant, [] {})},
      {"POST /api/stop", urgent_route(Role::kParticipant, [&] { emergency_stop(console); })},
      {"POST /api/leave", {Role::kOperator, route(console, leave).answer, Lane::kStop}},
      {"POST /api/end", route(console, [&](ConsoleState&, const Json&) { activities.end(); })},
      {"POST /api/disarm", urgent_route(Role::kOperator, [&] { activities.running()->disarm(); })},
      {"POST /api/switch/hold",
       urgent_route(Role::kOperator, [&] { activities.running()->hold_switch(true); })},
      {"POST /api/switch/release",
       urgent_route(Role::kOperator, [&] { activities.running()->hold_switch(false); })},
      // These share the lane of STOP. On a thread of its own, one could take effect after a STOP
      // that was sent later.
      {"POST /api/arm", ask(OperatorRequest::kArm, Lane::kStop)},
      {"POST /api/walk", ask(OperatorRequest::kWalk, Lane::kStop)},
      {"POST /api/stand", ask(OperatorRequest::kStand, Lane::kStop)},
      {"POST /api/go-on", ask(OperatorRequest::kGoOn)},
      {"POST /api/pause", ask(OperatorRequest::kPause)},
      {"POST /api/resume", ask(OperatorRequest::kResume)},
      {"POST /api/mark", ask(OperatorRequest::kMark)},
      {"POST /api/unwanted", ask(OperatorRequest::kMarkUnwanted)},
  };
}

}  // namespace ambula::server
