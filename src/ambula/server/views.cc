#include "ambula/server/views.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/dsp/welch.h"
#include "ambula/session/quality_json.h"
#include "ambula/stats/descriptive.h"

namespace ambula::server {
namespace {

constexpr double kTraceRateHz = 100;
constexpr size_t kSpectrumTopHz = 70;
constexpr double kTraceLimitUv = 1e4;  // Traces are clipped to this, so that they fit an int.
// This is added to each density, so that a flat channel has a finite level in decibels.
constexpr double kDensityFloorUv2PerHz = 1e-6;

// Returns the channels' median power density in decibels, in steps of 1 Hz from 1 Hz on.
Json spectrum_of(const Block& raw, std::span<const size_t> picks, double rate_hz) {
  Welch welch(std::llround(rate_hz), rate_hz, /*removes_mean=*/true);
  std::vector<std::vector<double>> bins(std::min(welch.n_bins(), kSpectrumTopHz + 1));
  for (const size_t c : picks) {
    const std::span<const double> density =
        welch.density(&raw.samples[c], raw.n_samples(), raw.n_channels);
    for (size_t k = 0; k < bins.size(); ++k)
      bins[k].push_back(10 * std::log10(density[k] + kDensityFloorUv2PerHz));
  }
  return list(std::span(bins).subspan(1),
              [](const std::vector<double>& values) { return quantile(values, 0.5); });
}

// The status keeps the last state that could be read, which is stale if the link is silent or
// garbled.
bool is_state_known(const GuardStatus& status) {
  return status.is_device_answering && (status.is_still || !status.latched.has(Fault::kWrongReply));
}

std::string_view state_now(const GuardStatus& status, bool has_ended) {
  // An ended run has closed its link, so a device that did not stand by then may be doing anything.
  const bool is_known = is_state_known(status) && (status.is_still || !has_ended);
  return is_known ? to_string(status.state) : "UNKNOWN";
}

// Returns what the run waits for: "amplifier", "device", or nothing.
std::string awaited(const LiveRun& run) {
  const GuardStatus status = run.status();
  if (status.arming == ArmingState::kEnded) return "";
  if (run.progress().is_source_away) return "amplifier";
  return run.plan().awaits_device && !status.is_device_answering ? "device" : "";
}

// A model that needs other channels than the source has is one more reason not to begin.
SignalJudgement judgement_of(std::span<const Channel> channels, const Block& raw,
                             const Model* model) {
  try {
    return judge_signal(channels, raw, model);
  } catch (const InputError& error) {
    SignalJudgement judgement = judge_signal(channels, raw, nullptr);
    if (!judgement.doubt) judgement.doubt = fmt::format("The model does not fit: {}", error.what());
    return judgement;
  }
}

Json traces_view(const RecordingInfo& info, const CheckView& view, const Model* model) {
  if (view.raw.n_samples() < std::max(info.sampling_rate_hz + 1, 4.0) || info.sampling_rate_hz < 2)
    return {};
  std::vector<size_t> picks;
  for (size_t c = 0; c < info.channels.size(); ++c) {
    if (info.channels[c].kind == ChannelKind::kEeg || info.channels[c].kind == ChannelKind::kEog)
      picks.push_back(c);
  }
  Json json = to_json(judgement_of(info.channels, view.raw, model));
  const auto stride = static_cast<size_t>(std::max(info.sampling_rate_hz / kTraceRateHz, 1.0));
  for (size_t i = 0; i < picks.size(); ++i) {
    Json& channel = json["channels"][i];
    std::vector<int> trace;
    for (size_t s = 0; s < view.viewed.n_samples(); s += stride)
      trace.push_back(static_cast<int>(
          std::fmax(std::fmin(view.viewed.frame(s)[picks[i]], kTraceLimitUv), -kTraceLimitUv)));
    channel["trace_uv"] = trace;
    channel["electrode"] = normalise_channel_name(info.channels[picks[i]].name);
    const auto position = electrode_position(info.channels[picks[i]].name);
    channel["place"] = position ? Json(on_map(*position)) : Json();
  }
  json.update({{"sampling_rate_hz", info.sampling_rate_hz},
               {"trace_rate_hz", info.sampling_rate_hz / stride},
               {"spectrum_db", spectrum_of(view.raw, picks, info.sampling_rate_hz)}});
  return json;
}

}  // namespace

Json signal_view(const SignalCheck& check) { return signal_view(check, nullptr); }

Json signal_view(const SignalCheck& check, const Model* model) {
  return traces_view(check.info(), check.view(/*with_signal=*/true), model);
}

Json signal_view(const LiveRun& run) {
  if (!run.plan().protocol.needs_eeg || run.channels().empty()) return {};
  const RecordingInfo info{.channels = run.channels(),
                           .sampling_rate_hz = run.channels()[0].sampling_rate_hz};
  CheckView view{.raw = run.recent_signal()};
  view.viewed = filtered_for_viewing(view.raw, info.sampling_rate_hz);
  // The run's own guard compares the signal with the model, and says so in its faults.
  return traces_view(info, view, nullptr);
}

Json check_view(const SignalCheck& check) {
  const CheckView view = check.view(/*with_signal=*/false);
  const auto finding_json = [](const Finding& finding) {
    return Json{{"name", finding.name}, {"passed", finding.has_passed}, {"text", finding.text}};
  };
  return {{"instruction", view.guided_step ? kGuidedSteps[*view.guided_step].instruction : ""},
          {"findings", list(view.findings, finding_json)},
          {"error", view.error},
          {"timing", view.timing_findings},
          {"warnings", check.info().warnings}};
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

Json scene_view(const LiveRun& run) {
  const RunProgress progress = run.progress();
  const Scene& scene = progress.scene;
  const GuardStatus status = run.status();
  // While no samples come, only the guard knows of a fault.
  const bool is_held = progress.is_waiting || progress.is_paused || status.latched.any();
  const std::string away = awaited(run);
  const std::string waiting =
      away.empty() ? "Please wait" : "The " + away + " is not connected. Please wait";
  const Phase* phase = is_held ? nullptr : scene.phase;
  const std::vector<const Phase*> phases = run.plan().protocol.phases();
  // A protocol that shows the corridor keeps it between trials, so that a headset's wearer stays in
  // it.
  const bool is_in_corridor =
      std::ranges::any_of(phases, [](const Phase* one) { return one->look.show == "corridor"; });
  Json json = look_view(phase != nullptr ? phase->look
                                         : Look{.show = is_in_corridor ? "corridor" : "blank",
                                                .text = is_held ? waiting : ""});
  const Tuning& tuning = progress.tuning;
  const bool is_choice = phase != nullptr && phase->is_choice();
  // A forced trial shows the goal of a real one, so that it does not give itself away.
  const bool is_control =
      phase != nullptr && (phase->is_control() || phase->feedback == Feedback::kForced);
  json.update(
      {{"serial", phase == nullptr ? 0 : scene.serial},
       {"feedback",
        kFeedbackNames[static_cast<size_t>(phase == nullptr ? Feedback::kNone : phase->feedback)]},
       {"bars", scene.bars},
       {"goals", is_choice ? tuning.class_thresholds
                           : std::array{1.0, is_control ? tuning.thresholds.start : 1}},
       {"walking", is_state_known(status) && status.state == DeviceState::kWalking},
       {"device_state_now", state_now(status, /*has_ended=*/false)},
       {"areas", list(run.plan().protocol.path.areas,
                      [](const PathArea& area) {
                        return Json{{"stop", area.is_stop}, {"length_m", area.length_m}};
                      })},
       {"area", scene.area},
       {"distance_m", scene.distance_m}});
  return json;
}

Json run_view(const LiveRun& run) {
  const bool has_ended = run.wait(0);
  const RunProgress progress = run.progress();
  const GuardStatus status = run.status();
  const PreparedRun& plan = run.plan();
  Json latched = Json::array();
  status.latched.for_each([&](Fault fault) {
    latched.push_back(
        {{"fault", to_string(fault)}, {"title", title_of(fault)}, {"message", advice_on(fault)}});
  });
  const std::vector<const Phase*> phases = plan.protocol.phases();
  const Phase* phase = progress.scene.phase;
  return {{"protocol", plan.protocol.name},
          {"ended", has_ended},
          {"decodes", plan.protocol.needs_model()},
          {"chooses", std::ranges::any_of(phases, &Phase::is_choice)},
          {"classes", plan.model ? plan.model->recipe.class_names() : std::vector<std::string>()},
          {"time_s", progress.time_s},
          {"left_s", progress.scene.left_s},
          {"countdown_s", progress.countdown_s},
          {"model", run.plan().model_name},
          {"phase", progress.scene.phase == nullptr ? "" : progress.scene.phase->name},
          {"operator_walks", phase != nullptr && phase->feedback == Feedback::kOperator},
          {"awaits_operator", phase != nullptr && phase->awaits_operator},
          {"trials_done", progress.scene.n_trials_done},
          {"trials", progress.scene.n_trials},
          {"paused", progress.is_paused},
          {"waiting", progress.is_waiting},
          {"awaits", awaited(run)},
          {"armed", status.is_armed},
          {"moves_nobody", plan.moves_nobody},
          {"device_kind", to_string(plan.protocol.device)},
          {"device_state", to_string(status.state)},
          {"device_state_now", state_now(status, has_ended)},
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
          {"scene", scene_view(run)}};
}

}  // namespace ambula::server
