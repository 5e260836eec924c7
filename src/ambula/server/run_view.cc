#include "ambula/server/run_view.h"

#include <algorithm>

#include "ambula/session/run_json.h"

namespace ambula::server {
namespace {

// The status keeps the last state that could be read, which is stale if the link is silent or
// garbled.
bool is_state_known(const SafetyStatus& status) {
  return status.is_device_answering && (status.is_still || !status.latched.has(Fault::kWrongReply));
}

std::string_view state_now(const SafetyStatus& status, bool has_ended) {
  // An ended run has closed its link, so a device that did not stand by then may be doing anything.
  const bool is_known = is_state_known(status) && (status.is_still || !has_ended);
  return is_known ? to_string(status.state) : "UNKNOWN";
}

// Returns what the run waits for: "amplifier", "device", or nothing.
std::string awaited(const PreparedRun& plan, const RunState& state) {
  if (state.status.arming == ArmingState::kEnded) return "";
  if (state.progress.is_source_away) return "amplifier";
  return plan.awaits_device && !state.status.is_device_answering ? "device" : "";
}

// Returns the evidence at which the first class and the last one win. Under control, the first
// stops the device and the last starts it.
std::array<double, 2> goals_of(const PreparedRun& plan, const Phase* phase, const Tuning& tuning) {
  if (phase == nullptr || phase->feedback == Feedback::kAutomatic) return {1, 1};
  if (phase->is_choice()) return tuning.class_thresholds;
  // They stay through the whole run, so that a forced trial does not give itself away either.
  const bool has_control = std::ranges::any_of(plan.protocol.phases(), [](const Phase* one) {
    return one->is_control() || one->feedback == Feedback::kForced;
  });
  return has_control ? std::array{1 - tuning.thresholds.stop, tuning.thresholds.start}
                     : std::array{1.0, 1.0};
}

// A fault holds the run until it is armed again, which may be long after its cause has gone. What
// the operator did, or must look into, has no cause that could pass.
bool has_passed(Fault fault, const PreparedRun& plan, const RunState& state) {
  const bool can_pass = recovery_of(fault) == Recovery::kMayPass || fault == Fault::kSourceLost ||
                        fault == Fault::kNoReply;
  return can_pass && state.status.arming != ArmingState::kEnded && !state.arming_obstacle &&
         awaited(plan, state).empty();
}

Json arming_view(const RunState& state) {
  const ArmingState arming = state.status.arming;
  const bool may_be_armed = arming != ArmingState::kArmed && arming != ArmingState::kEnded;
  return {{"state", to_string(arming)},
          {"obstacle", may_be_armed ? state.arming_obstacle.value_or("") : ""}};
}

}  // namespace

Json answer_view(const Answer& answer) {
  return answer.refusal ? Json{{"refusal", *answer.refusal}} : Json::object();
}

Json tuning_view(const Tuning& tuning) {
  return {{"start", tuning.thresholds.start},
          {"stop", tuning.thresholds.stop},
          {"first_class", tuning.class_thresholds[0]},
          {"last_class", tuning.class_thresholds[1]},
          {"speed", tuning.speed}};
}

Json look_view(const Look& look) {
  return {{"show", look.show},
          {"text", look.text},
          {"colour", look.colour},
          {"symbol", look.symbol},
          {"tone_hz", look.tone_hz},
          {"angle_deg", look.angle_deg},
          {"avatar_walks", look.avatar_walks}};
}

Json scene_view(const LiveRun& run) { return scene_view(run.plan(), run.state()); }

Json scene_view(const PreparedRun& plan, const RunState& state) {
  const RunProgress& progress = state.progress;
  const Scene& scene = progress.scene;
  const SafetyStatus& status = state.status;
  const bool is_held = progress.is_waiting || progress.is_paused;
  const std::string away = awaited(plan, state);
  const char* waiting = away == "amplifier" ? "The amplifier is not connected. Please wait"
                        : away == "device"  ? "The device is not connected. Please wait"
                                            : "Please wait";
  const Phase* phase = is_held ? nullptr : scene.phase;
  const std::vector<const Phase*> phases = plan.protocol.phases();
  // A protocol that shows the corridor keeps it between trials, so that the view does not flicker.
  const bool is_in_corridor =
      std::ranges::any_of(phases, [](const Phase* one) { return one->look.show == "corridor"; });
  const Look* notice = is_held ? nullptr : scene.notice;
  const Look between{.show = is_in_corridor ? "corridor" : "blank", .text = is_held ? waiting : ""};
  Json json = look_view(phase != nullptr ? phase->look : notice != nullptr ? *notice : between);
  if (notice != nullptr)
    json.update({{"text", notice->text}, {"symbol", notice->symbol}, {"tone_hz", notice->tone_hz}});
  if (phase != nullptr && progress.has_short_walks)
    json["text"] = progress.awaits_rest ? "Relax, until the bar has fallen"
                                        : "Imagine walking, for a few steps";
  // Leaving the corridor for each word of praise would break the person's sense of being there.
  if (plan.therapy && is_in_corridor) json["show"] = "corridor";
  json.update(
      {{"therapy", plan.therapy != nullptr},
       {"serial", phase == nullptr && notice == nullptr ? 0 : scene.serial},
       {"feedback",
        kFeedbackNames[static_cast<size_t>(phase == nullptr ? Feedback::kNone : phase->feedback)]},
       {"bars", scene.bars},
       {"goals", goals_of(plan, phase, progress.tuning)},
       {"walking", is_state_known(status) && status.state == DeviceState::kWalking},
       {"device_state_now", state_now(status, /*has_ended=*/false)},
       {"areas", list(plan.protocol.path.areas,
                      [](const PathArea& area) {
                        return Json{{"stop", area.is_stop}, {"length_m", area.length_m}};
                      })},
       {"area", scene.area},
       {"distance_m", scene.distance_m}});
  return json;
}

Json run_view(const LiveRun& run) { return run_view(run.plan(), run.state()); }

Json run_view(const PreparedRun& plan, const RunState& state) {
  const RunProgress& progress = state.progress;
  const SafetyStatus& status = state.status;
  Json latched = Json::array();
  status.latched.for_each([&](Fault fault) {
    latched.push_back({{"fault", to_string(fault)},
                       {"title", title_of(fault)},
                       {"message", advice_on(fault)},
                       {"passed", has_passed(fault, plan, state)}});
  });
  const std::vector<const Phase*> phases = plan.protocol.phases();
  const Phase* phase = progress.scene.phase;
  return {{"protocol", plan.protocol.name},
          {"ended", state.has_ended},
          {"decodes", plan.protocol.follows_eeg()},
          {"therapy", plan.therapy ? to_json(progress.therapy) : Json()},
          {"chooses", std::ranges::any_of(phases, &Phase::is_choice)},
          {"classes", class_names(plan)},
          {"time_s", progress.time_s},
          {"left_s", progress.scene.left_s},
          {"countdown_s", progress.countdown_s},
          {"model", plan.model_name},
          {"phase", progress.scene.phase == nullptr ? "" : progress.scene.phase->name},
          {"operator_walks", phase != nullptr && phase->feedback == Feedback::kOperator},
          {"awaits_operator", phase != nullptr && phase->awaits_operator},
          {"short_walks", has_short_walks(plan)},
          {"awaits_rest", phase != nullptr && progress.awaits_rest},
          {"trials_done", progress.scene.n_trials_done},
          {"trials", progress.scene.n_trials},
          {"paused", progress.is_paused},
          {"waiting", progress.is_waiting},
          {"awaits", awaited(plan, state)},
          {"armed", status.is_armed},
          {"arming", arming_view(state)},
          {"moves_nobody", plan.moves_nobody},
          {"device_kind", to_string(plan.protocol.device)},
          {"device_state", to_string(status.state)},
          {"device_state_now", state_now(status, state.has_ended)},
          {"device_stands", is_state_known(status) && status.is_still && !plan.is_state_assumed},
          {"latched", latched},
          {"probability", progress.has_window ? Json(progress.move_probability) : Json()},
          {"evidence", progress.evidence},
          {"artefact", progress.has_artefact},
          {"enabling_switch", !plan.guard.has_enabling_switch
                                  ? Json()
                                  : Json{{"held", status.is_enabled},
                                         {"on_console", plan.enabling_switch.is_on_console}}},
          {"signal_trouble", progress.signal_trouble},
          {"failed_channel", progress.failed_channel},
          {"left_out_channels", progress.left_out_channels},
          {"tuning", tuning_view(progress.tuning)},
          {"scene", scene_view(plan, state)}};
}

}  // namespace ambula::server
