#include "ambula/recipe/recipe.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "ambula/control/device_profile.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"
#include "ambula/recipe/recipe_keys.h"
#include "ambula/recipe/recipe_limits.h"

namespace ambula {
namespace {

constexpr IntegratorKey kDecisionRateKey = kIntegratorKeys[0];
static_assert(kDecisionRateKey.name == "rate_hz");

void require_range(std::string_view what, double value, AllowedRange range) {
  if (!(value >= range.min && value <= range.max)) {
    fail("{} is {}. Give a value from {} to {}.", what, value, range.min, range.max);
  }
}

void validate_classes(std::span<const ClassRule> classes) {
  if (classes.size() < 2) {
    fail("A decoder needs two classes or more. Give each, as in {} {}.",
         setting("class", "rest=T0"), setting("class", "move=T2"));
  }
  std::set<std::string> names;
  for (const ClassRule& rule : classes) {
    const bool printable = std::ranges::none_of(rule.name, [](unsigned char c) { return c < ' '; });
    if (rule.name.empty() || !printable || !names.insert(lower_case(rule.name)).second) {
      fail("'{}' cannot name a class. Give each class a name of its own, on one line.", rule.name);
    }
    validate(rule);
  }
}

void validate_control(const ControlRecipe& control) {
  device_profile(control.device_profile);
  require_range(fmt::format("The decision rate in Hz ({}, control.rate_hz)", setting("rate")),
                control.integrator.rate_hz, {kDecisionRateKey.min, kDecisionRateKey.max});
  require_range(fmt::format("The false starts a minute ({}, control.max_false_starts_per_min)",
                            setting("max_false_starts")),
                control.max_false_starts_per_min, kFalseStartsRangePerMin);
  const double start = control.start_threshold.value_or(kStartThresholdRange.max);
  const double stop = control.stop_threshold.value_or(kStopThresholdRange.min);
  require_range("control.start_threshold", start, kStartThresholdRange);
  require_range("control.stop_threshold", stop, kStopThresholdRange);
  if (stop >= start) {
    fail("control.stop_threshold ({}) is not below control.start_threshold ({}). Lower it.", stop,
         start);
  }
}

void validate_motion(const Recipe& recipe) {
  const Recipe motion = recipe.in_motion();
  validate(motion, /*is_motion=*/true);
  if (recipe.classes.size() != 2 || motion.classes.size() != 2 || !recipe.rest_class() ||
      !motion.rest_class())
    fail(
        "With [motion], each model has the class '{}' and one other. Name that '{}' if imagining "
        "it stops the device.",
        kRestClass, kStopClass);
  if (motion.signal.max_rate_hz != recipe.signal.max_rate_hz)
    fail("Both models run at one rate. Give max_rate_hz in [signal] alone.");
}

std::vector<std::string> resolve_channels(std::vector<std::string> names, bool allows_missing,
                                          std::span<const Channel> available) {
  if (names.size() == 1 && lower_case(names[0]) == "all") {
    names.clear();
    for (const Channel& channel : available) {
      if (channel.kind == ChannelKind::kEeg) names.push_back(channel.name);
    }
    if (names.empty())
      fail("no channel is EEG. Name the ones to use with {}.", setting("channels"));
  } else if (auto preset =
                 names.size() == 1 ? channel_preset(lower_case(names[0])) : std::nullopt) {
    names = *std::move(preset);
  }
  const auto is_missing = [&](const std::string& name) {
    return std::ranges::count(available, normalise_channel_name(name), [](const Channel& channel) {
             return normalise_channel_name(channel.name);
           }) == 0;
  };
  if (allows_missing && !std::ranges::all_of(names, is_missing)) std::erase_if(names, is_missing);
  try {
    find_channels(available, names);
  } catch (const InputError& error) {
    if (names.size() > 1) throw;
    fail("{} The presets are: all, {}.", error.what(), join(channel_preset_names()));
  }
  std::map<std::string, size_t> n_of_electrode;
  for (const Channel& channel : available) ++n_of_electrode[normalise_channel_name(channel.name)];
  std::set<std::string> seen;
  for (std::string& name : names) {
    // Only its spelling tells one electrode against two references apart.
    if (std::string electrode = normalise_channel_name(name); n_of_electrode[electrode] == 1)
      name = std::move(electrode);
    if (!seen.insert(name).second) fail("channel {} is chosen twice. Name it once.", name);
  }
  return names;
}

}  // namespace

std::vector<const ClassRule*> ClassRule::parts() const {
  std::vector<const ClassRule*> all{this};
  for (const ClassRule& part : also) all.push_back(&part);
  return all;
}

void validate(const ClassRule& rule) {
  for (const ClassRule* part : rule.parts()) {
    if (part->labels.empty()) fail("Class '{}' has no event labels. Give at least one.", rule.name);
    require_range("start_s of class " + rule.name, part->start_s, kSpanStartRangeS);
    require_range("duration_s of class " + rule.name, part->duration_s.value_or(1),
                  kSpanDurationRangeS);
  }
}

Recipe Recipe::in_motion() const {
  Recipe recipe{.signal = motion->signal,
                .window = window,
                .classes = motion->classes,
                .decoder = motion->decoder,
                .decoder_settings = motion->decoder_settings,
                .decoder_lists = motion->decoder_lists,
                .control = control};
  recipe.control.class_thresholds.clear();
  // The motion stage sees only walking, so adaptation would centre it on one class.
  recipe.control.adapts = false;
  return recipe;
}

void Recipe::set_motion(const Recipe& other) {
  motion = MotionRecipe{other.signal, other.classes, other.decoder, other.decoder_settings,
                        other.decoder_lists};
}

void Recipe::change_both(const std::function<void(Recipe&)>& change) {
  change(*this);
  if (!motion) return;
  Recipe stage = in_motion();
  change(stage);
  set_motion(stage);
}

void Recipe::use_decoder(const std::string& name) {
  if (std::exchange(decoder, name) == name) return;
  decoder_settings.clear();
  decoder_lists.clear();
}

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

void validate(const Recipe& recipe, bool is_motion) {
  const auto& channels = recipe.signal.channels;
  if (channels.empty() || std::ranges::count(channels, "") > 0) {
    fail("A channel name is empty ({}, signal.channels). Give names, or one of: all, {}.",
         setting("channels"), join(channel_preset_names()));
  }
  require_range(fmt::format("The window in seconds ({}, window.length_s)", setting("window")),
                recipe.window.length_s, kWindowLengthRangeS);
  require_range(fmt::format("The hop in seconds ({}, window.hop_s)", setting("hop")),
                recipe.window.hop_s, kWindowHopRangeS);
  require_range(fmt::format("The skip in seconds ({}, window.skip_s)", setting("skip")),
                recipe.window.skip_s, kWindowSkipRangeS);
  validate_classes(recipe.classes);
  complete_settings(decoder_type(recipe.decoder), recipe.decoder_settings);
  validate_control(recipe.control);
  for (const auto& classes : recipe.other_classes) validate_classes(classes);
  for (const auto& [key, names] : recipe.decoder_lists) {
    if (!decoder_type(recipe.decoder).takes_list(key))
      fail("The decoder '{}' takes no {}. Use {}.", recipe.decoder, key, setting("decoder", "psd"));
  }
  if (recipe.signal.is_offline && recipe.signal.order % 2 != 0)
    fail("An offline filter's order is even. Give one such as 572.");
  if (recipe.rest_class() && recipe.class_index(kStopClass) && !is_motion)
    fail(
        "The class '{}' belongs to a model for walking. Give it in [motion.classes], or name it "
        "otherwise.",
        kStopClass);
  if (recipe.motion) validate_motion(recipe);
}

Recipe resolve(Recipe recipe, std::span<const Channel> available) {
  recipe.signal.channels = resolve_channels(
      recipe.signal.channels, std::exchange(recipe.signal.allows_missing, false), available);
  recipe.signal.keeps_bad_channels = false;
  if (recipe.signal.eog.empty()) recipe.signal.eog = find_eog_references(available);
  if (recipe.signal.eog.empty()) recipe.signal.eyes = EyeRemoval::kNone;
  if (recipe.signal.eyes == EyeRemoval::kNone) recipe.signal.eog.clear();
  recipe.other_classes.clear();
  std::erase_if(recipe.control.class_thresholds,
                [&](const auto& entry) { return !recipe.class_index(entry.first); });
  const DecoderType& type = decoder_type(recipe.decoder);
  if (recipe.signal.bands_hz.empty()) recipe.signal.bands_hz = type.default_bands_hz;
  recipe.decoder_settings = complete_settings(type, recipe.decoder_settings);
  std::ranges::stable_partition(
      recipe.classes, [](const ClassRule& rule) { return lower_case(rule.name) == kRestClass; });
  if (recipe.motion) recipe.set_motion(resolve(recipe.in_motion(), available));
  return recipe;
}

FrontEndOptions front_end_options(const Recipe& recipe, double sampling_rate_hz) {
  return {.channels = recipe.signal.channels,
          .sampling_rate_hz = sampling_rate_hz,
          .notch_hz = recipe.signal.notch_hz,
          .high_pass_hz = recipe.signal.high_pass_hz,
          .eog = recipe.signal.eog,
          .removes_eog = recipe.signal.eyes == EyeRemoval::kHInfinity,
          .spatial = recipe.signal.spatial,
          .bands_hz = recipe.signal.is_offline
                          ? std::vector(recipe.signal.bands_hz.size(), std::array{0.0, 0.0})
                          : recipe.signal.bands_hz,
          .band_order = recipe.signal.is_offline ? 1 : recipe.signal.order,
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
          .n_classes = recipe.classes.size(),
          .lists = recipe.decoder_lists,
          .has_rest = recipe.rest_class().has_value()};
}

std::vector<ClassRule> parse_class_rules(std::span<const std::string> texts) {
  std::vector<ClassRule> rules;
  for (const std::string_view text : texts) {
    const size_t equals = std::min(text.find('='), text.size());
    const std::string name(trim(text.substr(0, equals)));
    const auto labels = split(text.substr(std::min(equals + 1, text.size())), ',');
    if (name.empty() || std::ranges::count(labels, "") > 0) {
      fail("{}: write NAME=LABEL[,LABEL], as in {}.", setting("class", text),
           setting("class", "move=T1,T2"));
    }
    auto rule = std::ranges::find(rules, name, &ClassRule::name);
    if (rule == rules.end()) rule = rules.insert(rule, {.name = name});
    rule->labels.insert(rule->labels.end(), labels.begin(), labels.end());
  }
  return rules;
}

}  // namespace ambula
