#include <algorithm>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/io/change_log.h"
#include "ambula/server/console_routes.h"
#include "ambula/server/run_view.h"
#include "ambula/session/found_equipment.h"
#include "ambula/study/records.h"

namespace ambula::server {
namespace {

void set_up(ConsoleState& console, const Json& body) {
  const auto turn = console.activities.take_turn();
  const std::string& study = console.study;
  const Setup chosen = parse_setup(body, study);
  const std::string similar = similar_subject(study, chosen.subject);
  if (!similar.empty() && !body.value("is_new", false))
    fail("The study has {} already. Use that code, or confirm that {} is another person.", similar,
         chosen.subject);
  console.activities.make_idle();
  const bool is_new = std::ranges::count(list_subjects(study), chosen.subject) == 0;
  add_subject(study, chosen.subject);
  if (is_new) log_change(study, "participant", {{"subject", chosen.subject}});
  Json equipment = to_json(chosen);
  for (const char* key : {"subject", "session", "follows_date"}) equipment.erase(key);
  remember_setup(study, equipment);
  console.choose(chosen);
}

void close_participant(ConsoleState& console, const Json& /*body*/) {
  const auto turn = console.activities.take_turn();
  console.activities.make_idle();
  console.choose({});
}

void start_check(ConsoleState& console, const Json& /*body*/) {
  const auto turn = console.activities.take_turn();
  const RunRequest request = request_of(console.sitting.setup(), console.study);
  console.activities.make_idle();
  auto check = std::make_shared<SignalCheck>(open_source(request.source, request.source_options));
  console.activities.update([&](Activities::Current& now) { now.check = check; });
}

void compare_check(ConsoleState& console, const Json& body) {
  std::shared_ptr<const Model> model;
  if (const std::string path = body.value("model", ""); !path.empty())
    model = std::make_shared<Model>(load_model(inside_study(console.study, path)));
  console.activities.update([&](Activities::Current& now) { now.check_model = model; });
}

std::shared_ptr<SignalCheck> check_of(const ConsoleState& console) {
  std::shared_ptr<SignalCheck> check = console.activities.current().check;
  if (!check) fail("Connect to the source first.");
  return check;
}

void start_guided_test(ConsoleState& console, const Json& /*body*/) {
  check_of(console)->start_guided_test();
}

// The electrode is remembered only once a run that is under way has agreed to do without it.
Json leave_out(ConsoleState& console, const Json& body) {
  const std::string channel = body.at("channel");
  Answer answer;
  if (const auto run = console.activities.current().run; is_under_way(run)) {
    answer = run->mark_bad(channel);
  } else {
    find_channels(check_of(console)->info().channels, {&channel, 1});
  }
  if (!answer.refusal) console.left_out.leave_out(console.sitting.setup(), channel);
  return answer_view(answer);
}

void take_back(ConsoleState& console, const Json& body) {
  if (is_under_way(console.activities.current().run))
    fail("An electrode can come back only between runs.");
  console.left_out.take_back(console.sitting.setup(), body.at("channel"));
}

void start_training(ConsoleState& console, const Json& order) {
  const auto turn = console.activities.take_turn();
  console.activities.make_idle();
  auto training =
      std::make_shared<TrainingJob>(console.study, console.sitting.setup(), order, console.seed);
  console.activities.update([&](Activities::Current& now) { now.training = training; });
}

}  // namespace

void ConsoleState::choose(const std::optional<Setup>& setup) {
  activities.update([](Activities::Current& now) {
    now.training.reset();
    now.check_model.reset();
  });
  sitting.choose(setup);
  left_out.reload();
}

Routes setup_routes(ConsoleState& console) {
  return {{"POST /api/setup", route(console, set_up)},
          {"POST /api/next", route(console, close_participant)},
          {"POST /api/sources", {Role::kOperator, [](const Json&) { return find_equipment(); }}},
          {"POST /api/check", route(console, start_check)},
          {"POST /api/check/model", route(console, compare_check)},
          {"POST /api/check/test", route(console, start_guided_test)},
          {"POST /api/without", route(console, leave_out)},
          {"POST /api/with", route(console, take_back)},
          {"POST /api/train", route(console, start_training)}};
}

}  // namespace ambula::server
