#include <fmt/core.h>

#include <algorithm>

#include "ambula/core/config.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/recipe/recipe_keys.h"

namespace ambula {
namespace {

std::string toml_list(std::vector<std::string> texts) {
  for (std::string& text : texts) text = toml_quoted(text);
  return "[" + join(texts) + "]";
}

std::string toml_line(std::string_view key, std::optional<double> value) {
  return value ? fmt::format("{} = {}\n", key, *value) : "";
}

template <typename Enum>
std::string toml_line(std::string_view key, std::span<const std::string_view> names, Enum value) {
  return fmt::format("{} = \"{}\"\n", key, names[static_cast<size_t>(value)]);
}

std::string signal_text(const SignalRecipe& signal) {
  std::vector<std::string> bands(signal.bands_hz.size());
  std::ranges::transform(signal.bands_hz, bands.begin(), [](const auto& edges_hz) {
    return fmt::format("[{}, {}]", edges_hz[0], edges_hz[1]);
  });
  std::vector<std::string> references(signal.eog.size());
  std::ranges::transform(signal.eog, references.begin(), toml_list);
  return fmt::format("channels = {}\nallow_missing = {}\n", toml_list(signal.channels),
                     signal.allows_missing) +
         (signal.keeps_bad_channels ? "keep_bad_channels = true\n" : "") +
         toml_line("max_rate_hz", signal.max_rate_hz) + toml_line("notch_hz", signal.notch_hz) +
         toml_line("high_pass_hz", signal.high_pass_hz) +
         toml_line("eyes", kEyeRemovalNames, signal.eyes) +
         fmt::format("eog = [{}]\n", join(references)) +
         toml_line("spatial", kSpatialNames, signal.spatial) +
         fmt::format("bands_hz = [{}]\norder = {}\noffline = {}\n", join(bands), signal.order,
                     signal.is_offline);
}

std::string classes_text(const std::string& table, std::span<const ClassRule> classes) {
  std::string toml;
  for (const ClassRule& rule : classes) {
    for (const ClassRule* part : rule.parts()) {
      toml += fmt::format("\n[[{}.{}]]\nlabels = {}\nafter = {}\nduring = {}\n", table,
                          toml_quoted(rule.name), toml_list(part->labels), toml_list(part->after),
                          toml_list(part->during)) +
              toml_line("start_s", part->start_s) + toml_line("duration_s", part->duration_s);
    }
  }
  return toml;
}

std::string stage_text(const std::string& prefix, const Recipe& recipe) {
  std::string toml = fmt::format(
      "\n[{0}signal]\n{1}{2}\n[{0}decoder]\nname = {3}\n", prefix, signal_text(recipe.signal),
      classes_text(prefix + "classes", recipe.classes), toml_quoted(recipe.decoder));
  const std::vector<DecoderOption>& options = decoder_type(recipe.decoder).options;
  for (const auto& [key, value] : recipe.decoder_settings) {
    const auto& choices = std::ranges::find(options, key, &DecoderOption::name)->choices;
    toml += choices.empty() ? toml_line(key, value) : toml_line(key, choices, value);
  }
  for (const auto& [key, texts] : recipe.decoder_lists)
    toml += key + " = " + toml_list(texts) + "\n";
  return toml;
}

std::string control_text(const ControlRecipe& control) {
  std::string toml = toml_line("rate_hz", control.integrator.rate_hz);
  if (!control.device_profile.empty())
    toml += "device_profile = " + toml_quoted(control.device_profile) + "\n";
  if (control.is_integrator_given ||
      control.integrator != IntegratorOptions{.rate_hz = control.integrator.rate_hz}) {
    toml = toml_line("integrator", kIntegratorNames, control.integrator.kind);
    for (const IntegratorKey& key : kIntegratorKeys)
      toml += toml_line(key.name, control.integrator.*key.field);
    if (control.integrator.follows_rest) toml += "follow_rest = true\n";
  }
  if (control.integrator.trigger_log_odds != 0)
    toml += toml_line("trigger_log_odds", control.integrator.trigger_log_odds);
  if (control.max_false_assists != ControlRecipe::kUsualMaxFalseAssists)
    toml += toml_line("max_false_assists", control.max_false_assists);
  toml += fmt::format("adapt = {}\n", control.adapts) +
          toml_line("max_false_starts_per_min", control.max_false_starts_per_min) +
          toml_line("threshold_method", kThresholdMethodNames, control.threshold_method) +
          toml_line("start_threshold", control.start_threshold) +
          toml_line("stop_threshold", control.stop_threshold);
  for (const auto& [name, value] : control.class_thresholds)
    toml += toml_line("thresholds." + toml_quoted(name), value);
  return toml;
}

}  // namespace

std::string to_toml(const Recipe& recipe) {
  const WindowRecipe& window = recipe.window;
  // The length and the skip are left out for training to choose, unless the user gave them or a
  // program has changed them from their defaults.
  const bool is_given = window.is_given || window.length_s != WindowRecipe().length_s ||
                        window.skip_s != WindowRecipe().skip_s;
  std::string toml =
      fmt::format("version = {}\ndescription = {}\nday = {}\nonsets = {}\n", kRecipeFormatVersion,
                  toml_quoted(recipe.description), toml_list(recipe.day),
                  toml_list(recipe.onsets)) +
      stage_text("", recipe) + "\n[window]\n" +
      (is_given ? toml_line("length_s", window.length_s) + toml_line("skip_s", window.skip_s)
                : "") +
      toml_line("hop_s", window.hop_s) + toml_line("reject_uv", window.reject_uv) +
      "\n[control]\n" + control_text(recipe.control);
  for (const auto& classes : recipe.other_classes)
    toml += "\n[[other_classes]]\n" + classes_text("other_classes", classes);
  return recipe.motion ? toml + stage_text("motion.", recipe.in_motion()) : toml;
}

}  // namespace ambula
