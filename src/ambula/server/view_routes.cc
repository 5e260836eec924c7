#include <ctime>

#include "ambula/core/clock.h"
#include "ambula/platform/system.h"
#include "ambula/server/catalogue.h"
#include "ambula/server/console_routes.h"
#include "ambula/server/earned_control.h"
#include "ambula/server/model_cautions.h"
#include "ambula/server/progress_screen.h"
#include "ambula/server/request_context.h"
#include "ambula/server/run_feed.h"
#include "ambula/server/views.h"

namespace ambula::server {
namespace {

// The pages ask again as soon as they are answered, so these waits set their pace.
constexpr double kStateWaitS = 0.08;
constexpr double kSignalWaitS = 0.2;
// During a run the signal is drawn less often, and with less priority than the run has.
constexpr double kRunSignalWaitS = 0.4;
// A tone begins each step of the guided test, and another tells the person to open their eyes.
constexpr double kGuidedStepToneHz = 660;
constexpr int kGuidedEndToneHz = 880;

// This request also counts as the operator's heartbeat.
Json operator_state(ConsoleState& console, RunFeed& feed) {
  console.operator_seen_s = steady_s();
  sleep_s(kStateWaitS);
  const Activities::Current now = console.activities.current();
  const std::optional<Setup> setup = console.sitting.chosen();
  return {{"setup", setup ? to_json(*setup) : Json()},
          {"simulated_person", setup && source_type(setup->source).is_simulated},
          {"bad_channels", console.left_out.of(setup)},
          {"check", now.check ? check_view(*now.check) : Json()},
          {"training", now.training ? now.training->view() : Json()},
          {"run", now.run ? feed.view(*now.run, now.n_runs, steady_s()) : Json()}};
}

Json participant_screen(ConsoleState& console, ProgressScreen& progress) {
  if (!is_under_way(console.activities.current().run)) sleep_s(kStateWaitS);
  const Activities::Current now = console.activities.current();
  const CheckView check = now.check ? now.check->view(false) : CheckView();
  Json screen = look_view({});
  if (check.guided_step) {
    screen = look_view({.show = "cue",
                        .text = std::string(kGuidedSteps[*check.guided_step].instruction),
                        .symbol = "dot",
                        .tone_hz = kGuidedStepToneHz});
  } else if (now.briefing && !is_under_way(now.run)) {
    screen = briefing_screen(*now.briefing);
  } else if (now.run) {
    screen = progress.added_to(next_screen(*now.run), *now.run);
  } else if (!check.findings.empty()) {
    screen["tone_hz"] = kGuidedEndToneHz;  // The test ends with closed eyes, so it must be heard.
  }
  return for_participant(screen, *console.sitting.display());
}

Json history(ConsoleState& console, const Json& body) {
  const Setup setup = setup_named(console, body);
  Json json = history_of(console.study, setup.subject);
  const TodaysTests tests(console.study, setup, std::time(nullptr));
  const ModelCautions cautions(console.study, setup);
  for (const char* key : {"models", "other_models"}) {
    for (Json& model : json[key]) {
      const std::optional<TestVerdict> verdict =
          tests.verdict_on(console.study + "/" + model["path"].get<std::string>());
      model["test"] =
          verdict ? Json{{"passed", verdict->has_passed}, {"text", verdict->text}} : Json();
      model["cautions"] = cautions.on(model["path"]);
    }
  }
  return json;
}

Json traces(ConsoleState& console, const Json& /*body*/) {
  sleep_s(is_under_way(console.activities.current().run) ? kRunSignalWaitS : kSignalWaitS);
  const Activities::Current now = console.activities.current();
  if (is_under_way(now.run)) {
    // Each request has a thread of its own, so this lowers nothing else.
    platform::set_thread_priority(platform::Priority::kLow);
    return signal_view(*now.run);
  }
  // With an electrode left out, the signal is known to differ from the model's calibration.
  const bool has_all = console.left_out.of(console.sitting.chosen()).empty();
  const Model* model = has_all ? now.check_model.get() : nullptr;
  return now.check ? signal_view(*now.check, model) : Json();
}

}  // namespace

Routes view_routes(ConsoleState& console) {
  const auto state = [&console, feed = std::make_shared<RunFeed>()](const Json&) {
    return operator_state(console, *feed);
  };
  const auto display = [&console, progress = std::make_shared<ProgressScreen>()](const Json&) {
    return participant_screen(console, *progress);
  };
  return {{"GET /api/state", {Role::kOperator, state, Lane::kHeartbeat}},
          {"GET /api/display", {Role::kParticipant, display, Lane::kDisplay}},
          {"GET /api/signal", route(console, traces)},
          {"GET /api/catalogue",
           {Role::kOperator, [&](const Json&) { return catalogue_of(console.study); }}},
          {"GET /api/history", route(console, history)},
          {"POST /api/history", route(console, history)}};
}

}  // namespace ambula::server
