#include "ambula/model/recipe.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"

namespace ambula {
namespace {

void require_range(std::string_view what, double value, double min, double max) {
  if (!(value >= min && value <= max)) {
    fail("{} is {}. Give a value from {} to {}.", what, value, min, max);
  }
}

void validate_classes(std::span<const ClassRule> classes) {
  if (classes.size() < 2) {
    fail("A decoder needs two classes or more. Give each, as in --class rest=T0 --class move=T2.");
  }
  std::set<std::string> names;
  for (const ClassRule& rule : classes) {
    const bool printable = std::ranges::none_of(rule.name, [](unsigned char c) { return c < ' '; });
    if (rule.name.empty() || !printable || !names.insert(lower_case(rule.name)).second) {
      fail("'{}' cannot name a class. Give each class a name of its own, on one line.", rule.name);
    }
    if (rule.labels.empty()) fail("Class '{}' has no event labels. Give at least one.", rule.name);
    require_range("start_s of class " + rule.name, rule.start_s, -3600, 3600);
    require_range("duration_s of class " + rule.name, rule.duration_s.value_or(1), 0.001, 86400);
  }
}

void validate_control(const ControlRecipe& control) {
  require_range("The decision rate in Hz (--rate, control.rate_hz)", control.integrator.rate_hz,
                0.1, 1000);

  const double start = control.start_threshold.value_or(1);
  const double stop = control.stop_threshold.value_or(0.01);
  require_range("control.start_threshold", start, 0.02, 1);
  // Evidence never falls below 0, so a stop threshold of 0 would never stop.
  require_range("control.stop_threshold", stop, 0.01, 0.99);
  if (stop >= start) {
    fail("control.stop_threshold ({}) is not below control.start_threshold ({}). Lower it.", stop,
         start);
  }
}

std::vector<std::string> resolve_channels(std::vector<std::string> names,
                                          std::span<const Channel> available) {
  if (names.size() == 1 && lower_case(names[0]) == "all") {
    names.clear();
    for (const Channel& channel : available) {
      if (channel.kind == ChannelKind::kEeg) names.push_back(channel.name);
    }
    if (names.empty()) fail("no channel is EEG. Name the ones to use with --channels.");
  } else if (auto preset =
                 names.size() == 1 ? channel_preset(lower_case(names[0])) : std::nullopt) {
    names = *std::move(preset);
  }
  try {
    find_channels(available, names);
  } catch (const InputError& error) {
    if (names.size() > 1) throw;
    fail("{} The presets are: all, {}.", error.what(), join(channel_preset_names()));
  }
  std::set<std::string> seen;
  for (std::string& name : names) {
    name = normalise_channel_name(name);
    if (!seen.insert(name).second) fail("channel {} is chosen twice. Name it once.", name);
  }
  return names;
}

}  // namespace

double ControlRecipe::threshold_of(const std::string& class_name) const {
  const auto found = class_thresholds.find(lower_case(class_name));
  return found == class_thresholds.end() ? kClassThreshold : found->second;
}

std::vector<std::string> Recipe::class_names() const {
  std::vector<std::string> names;
  names.reserve(classes.size());
  for (const ClassRule& rule : classes) names.push_back(rule.name);
  return names;
}

std::optional<size_t> Recipe::class_index(std::string_view name) const {
  for (size_t i = 0; i < classes.size(); ++i) {
    if (lower_case(classes[i].name) == lower_case(name)) return i;
  }
  return {};
}

void validate(const Recipe& recipe) {
  const auto& channels = recipe.signal.channels;
  if (channels.empty() || std::ranges::count(channels, "") > 0) {
    fail("A channel name is empty (--channels, signal.channels). Give names, or one of: all, {}.",
         join(channel_preset_names()));
  }
  require_range("The window in seconds (--window, window.length_s)", recipe.window.length_s, 0.05,
                60);
  require_range("The hop in seconds (--hop, window.hop_s)", recipe.window.hop_s, 0.005, 3600);
  require_range("The skip in seconds (--skip, window.skip_s)", recipe.window.skip_s, 0, 3600);
  validate_classes(recipe.classes);
  complete_settings(decoder_type(recipe.decoder), recipe.decoder_settings);
  validate_control(recipe.control);
}

Recipe resolve(Recipe recipe, std::span<const Channel> available) {
  recipe.signal.channels = resolve_channels(recipe.signal.channels, available);
  const DecoderType& type = decoder_type(recipe.decoder);
  if (recipe.signal.bands_hz.empty()) recipe.signal.bands_hz = type.default_bands_hz;
  recipe.decoder_settings = complete_settings(type, recipe.decoder_settings);
  std::ranges::stable_partition(
      recipe.classes, [](const ClassRule& rule) { return lower_case(rule.name) == kRestClass; });
  return recipe;
}

FrontEndOptions front_end_options(const Recipe& recipe, double sampling_rate_hz) {
  return {.channels = recipe.signal.channels,
          .sampling_rate_hz = sampling_rate_hz,
          .notch_hz = recipe.signal.notch_hz,
          .high_pass_hz = recipe.signal.high_pass_hz,
          .spatial = recipe.signal.spatial,
          .bands_hz = recipe.signal.bands_hz,
          .band_order = recipe.signal.order,
          .window_samples =
              static_cast<size_t>(std::llround(recipe.window.length_s * sampling_rate_hz))};
}

DecoderSpec decoder_spec(const Recipe& recipe, double sampling_rate_hz) {
  return {.name = recipe.decoder,
          .settings = recipe.decoder_settings,
          .shape = {.n_samples = front_end_options(recipe, sampling_rate_hz).window_samples,
                    .n_bands = recipe.signal.bands_hz.size(),
                    .channels = recipe.signal.channels,
                    .sampling_rate_hz = sampling_rate_hz},
          .n_classes = recipe.classes.size()};
}

std::vector<ClassRule> parse_class_rules(std::span<const std::string> texts) {
  std::vector<ClassRule> rules;
  for (const std::string_view text : texts) {
    const size_t equals = std::min(text.find('='), text.size());
    const std::string name(trim(text.substr(0, equals)));
    const auto labels = split(text.substr(std::min(equals + 1, text.size())), ',');
    if (name.empty() || std::ranges::count(labels, "") > 0) {
      fail("--class {}: write NAME=LABEL[,LABEL], as in --class move=T1,T2.", text);
    }
    auto rule = std::ranges::find(rules, name, &ClassRule::name);
    if (rule == rules.end()) rule = rules.insert(rule, {.name = name});
    rule->labels.insert(rule->labels.end(), labels.begin(), labels.end());
  }
  return rules;
}

}  // namespace ambula
