#include "ambula/server/screens.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/clock.h"
#include "ambula/server/run_view.h"

namespace ambula::server {
namespace {

constexpr double kWaitS = 0.03;
// During its wait, next_screen() looks this often for a new phase.
constexpr double kPhasePollS = 0.002;
constexpr double kCountdownToneHz = 440;
constexpr double kEndToneHz = 880;
constexpr const char* kDeviceWarning =
    "The device may move. Say stop at any time, and we will stop it.";

// The page has no text of its own, so that none escapes translation.
constexpr auto kPageTexts = std::to_array<std::pair<const char*, const char*>>({
    {"begin", "Full screen, with sound"},
    {"wait", "Please wait"},
    {"unknown", "The device's state is unknown."},
    {"headset", "Enter VR"},
    {"page", "Ambula display"},
    {"lost", "The connection is lost. Please wait."},
    {"stop_failed", "STOP has not got through. Use the hardware stop."},
    {"stop_repeated", "This page keeps sending it until Ambula answers."},
    {"no_3d", "This browser cannot draw in 3D. Switch on WebGL."},
    {"headset_failed", "The headset did not start. Try again."},
    {"corridor", "A corridor."},
    {"progress", "Progress"},
    {"left", "Left"},
    {"right", "Right"},
    {"move", "MOVE"},
    {"stop", "STOP"},
    {"on_path", "On the path at"},
    {"today", "Today"},
    {"earlier", "Earlier days"},
});

Json with_screen(Json json, const char* screen, const char* title,
                 const std::vector<std::string>& lines) {
  json.update({{"screen", screen}, {"title", title}, {"lines", lines}});
  return json;
}

Json end_screen(const RunState& state) {
  // Nobody is told to relax in a device that may still be moving.
  if (!state.status.is_still)
    return with_screen(look_view({.text = "Please wait"}), "wait", "", {});
  return with_screen(look_view({.tone_hz = kEndToneHz}), "end", "The run is over",
                     {"Thank you. You can relax now."});
}

}  // namespace

Json screen_of(const PreparedRun& plan, const RunState& state) {
  if (state.has_ended) return end_screen(state);
  Json json = scene_view(plan, state);
  const RunProgress& progress = state.progress;
  if (json["serial"] != 0) return json;
  if (state.status.latched.any() || progress.is_source_away)
    return with_screen(json, "wait", "A short interruption", {"This is not your fault."});
  if (progress.is_paused)
    return with_screen(json, "pause", "Pause",
                       {state.status.is_still ? "You can relax now." : "The device stops"});
  if (progress.countdown_s > 0) {
    json.update({{"text", "Get ready"},
                 {"countdown", std::lround(std::ceil(progress.countdown_s))},
                 {"tone_hz", kCountdownToneHz}});
    return with_screen(json, "countdown", "", {});
  }
  if (!progress.is_waiting || progress.scene.serial > 0) return json;
  std::vector<std::string> lines = instructions_of(plan.protocol);
  if (has_short_walks(plan))
    lines.emplace_back("Each walk ends by itself after a few steps. Relax before the next one.");
  return with_screen(json, "briefing", "What to do", lines);
}

std::vector<std::string> instructions_of(const Protocol& protocol) {
  if (!protocol.instructions.empty()) return protocol.instructions;
  const std::vector<const Phase*> phases = protocol.phases();
  const auto asks_for = [&](std::optional<Imagery> imagery) {
    return std::ranges::count(phases, imagery, &Phase::imagery) > 0;
  };
  std::vector<std::string> lines;
  if (asks_for(Imagery::kFeet) || asks_for(std::nullopt))
    lines.emplace_back("Imagine walking from the inside: your legs swing, and your feet push off.");
  if (asks_for(Imagery::kHands))
    lines.emplace_back("Imagine your hands from the inside, as they open and close.");
  if (!lines.empty())
    lines.emplace_back("Feel the movement. Do not watch it, and do not really move.");
  if (protocol.needs_eeg)
    lines.emplace_back("In rest, think of nothing in particular. Keep your jaw and face loose.");
  if (protocol.moves_device()) lines.emplace_back(kDeviceWarning);
  return lines;
}

Json briefing_screen(const Protocol& protocol) {
  return with_screen(look_view({}), "briefing", "What to do", instructions_of(protocol));
}

Json next_screen(const LiveRun& run) {
  const size_t serial = run.progress().scene.serial;
  for (const double end_s = steady_s() + kWaitS;
       steady_s() < end_s && run.progress().scene.serial == serial;)
    sleep_s(kPhasePollS);
  return screen_of(run.plan(), run.state());
}

std::vector<Note> notes_on(const DisplayOptions& options) {
  return {{0, "language", options.language.code},
          {0, "spoken_cues", options.speaks ? "yes" : "no"}};
}

Json for_participant(Json screen, const DisplayOptions& options) {
  const auto translated = [&](const std::string& text) { return options.language.translate(text); };
  const Json values = screen.value("values", Json::object());
  screen.erase("values");
  const auto filled = [&](const std::string& english) {
    std::string line = translated(english);
    for (const auto& [name, value] : values.items()) {
      if (const size_t place = line.find("{" + name + "}"); place != std::string::npos)
        line.replace(place, name.size() + 2, value.dump());
    }
    return line;
  };
  std::vector<std::string> lines = screen.value("lines", std::vector<std::string>());
  if (!options.has_device) std::erase(lines, kDeviceWarning);
  screen.update({{"text", translated(screen.at("text"))},
                 {"title", translated(screen.value("title", ""))},
                 {"lines", list(lines, filled)},
                 {"language", options.language.code},
                 {"speaks", options.speaks}});
  for (const auto& [name, text] : kPageTexts) screen["words"][name] = translated(text);
  return screen;
}

}  // namespace ambula::server
