#include "ambula/recipe/recipe_file.h"

#include <algorithm>

#include "ambula/control/device_profile.h"
#include "ambula/core/config.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/registry.h"
#include "ambula/platform/filesystem.h"
#include "ambula/recipe/recipe_code.h"
#include "ambula/recipe/recipe_keys.h"
#include "ambula/recipe/recipe_limits.h"

namespace ambula {
namespace {

double number_in(const Config& entry, AllowedRange range) {
  return entry.number(range.min, range.max);
}

void read_signal(const Config& table, SignalRecipe& signal) {
  table.allow_only({"channels", "allow_missing", "keep_bad_channels", "max_rate_hz", "notch_hz",
                    "high_pass_hz", "eyes", "eog", "spatial", "bands_hz", "order", "offline"});
  table.read("channels", signal.channels);
  table.read("notch_hz", signal.notch_hz);
  table.read("high_pass_hz", signal.high_pass_hz);
  if (const Config* entry = table.find("offline")) signal.is_offline = entry->flag();
  if (const Config* entry = table.find("order"))
    number_in(*entry, signal.is_offline ? kKaiserOrderRange : kButterworthOrderRange);
  table.read("order", signal.order);
  if (const Config* entry = table.find("allow_missing")) signal.allows_missing = entry->flag();
  if (const Config* entry = table.find("keep_bad_channels"))
    signal.keeps_bad_channels = entry->flag();
  if (const Config* entry = table.find("max_rate_hz"))
    signal.max_rate_hz = number_in(*entry, kMaxRateRangeHz);
  if (const Config* entry = table.find("spatial"))
    signal.spatial = static_cast<SpatialFilter>(entry->choice(kSpatialNames));
  if (const Config* entry = table.find("eyes"))
    signal.eyes = static_cast<EyeRemoval>(entry->choice(kEyeRemovalNames));
  if (const Config* references = table.find("eog")) {
    signal.eog.clear();
    for (const Config& reference : references->items()) signal.eog.push_back(reference.texts());
  }
  if (const Config* bands = table.find("bands_hz")) {
    signal.bands_hz.clear();
    for (const Config& band : bands->items()) {
      if (!band.is_list() || band.items().size() != 2)
        band.refuse("must be a list of pairs, as in [[8, 30]]");
      const std::array edges_hz{number_in(band.items()[0], kBandEdgeRangeHz),
                                number_in(band.items()[1], kBandEdgeRangeHz)};
      if (edges_hz[1] > 0 && edges_hz[1] <= edges_hz[0])
        band.refuse("has an empty band. Put its lower edge below its upper edge");
      signal.bands_hz.push_back(edges_hz);
    }
  }
}

void read_window(const Config& table, WindowRecipe& window) {
  table.allow_only({"length_s", "hop_s", "skip_s", "reject_uv"});
  if (const Config* entry = table.find("length_s"))
    window.length_s = number_in(*entry, kWindowLengthRangeS);
  window.is_given = table.find("length_s") != nullptr || table.find("skip_s") != nullptr;
  if (const Config* entry = table.find("hop_s")) window.hop_s = number_in(*entry, kWindowHopRangeS);
  if (const Config* entry = table.find("skip_s"))
    window.skip_s = number_in(*entry, kWindowSkipRangeS);
  if (const Config* entry = table.find("reject_uv"))
    window.reject_uv = number_in(*entry, kRejectRangeUv);
}

ClassRule read_class(const Config& entry) {
  ClassRule rule{.name = entry.key()};
  if (entry.is_list() && !entry.items().empty() && entry.items()[0].is_table()) {
    for (const Config& part : entry.items()) part.entries();  // It throws for a non-table.
    rule = read_class(entry.items()[0]);
    for (const Config& part : std::span(entry.items()).subspan(1))
      rule.also.push_back(read_class(part));
    return rule;
  }
  if (!entry.is_table()) {
    rule.labels = entry.texts();
  } else {
    entry.allow_only({"labels", "after", "during", "start_s", "duration_s"});
    entry.read("labels", rule.labels);
    entry.read("after", rule.after);
    entry.read("during", rule.during);
    entry.read("start_s", rule.start_s);
    entry.read("duration_s", rule.duration_s);
  }
  with_context(entry.place(), [&] { validate(rule); });
  return rule;
}

std::vector<ClassRule> read_classes(const Config& table) {
  std::vector<ClassRule> classes;
  for (const Config& entry : table.entries()) classes.push_back(read_class(entry));
  return classes;
}

void read_decoder(const Config& table, Recipe& recipe) {
  if (const Config* name = table.find("name")) {
    recipe.use_decoder(decoder_name(name->text()));
    with_context(name->place(), [&] { decoder_type(recipe.decoder); });
  }
  const DecoderType& type = decoder_type(recipe.decoder);
  for (const Config& entry : table.entries()) {
    const std::string key = lower_case(entry.key());
    if (key == "name") continue;
    const auto option = std::ranges::find(type.options, key, &DecoderOption::name);
    if (std::ranges::count(type.lists, key) > 0) {
      recipe.decoder_lists[key] = entry.texts();
    } else if (option != type.options.end() && !option->choices.empty()) {
      recipe.decoder_settings[key] = entry.choice(option->choices);
    } else {
      recipe.decoder_settings[key] = option == type.options.end() ? 0 : entry.number();
      with_context(entry.place(), [&] { complete_settings(type, recipe.decoder_settings); });
    }
  }
}

void read_control(const Config& table, const Recipe& recipe, ControlRecipe& control) {
  table.allow_only({"integrator",
                    "rate_hz",
                    "rejection",
                    "alpha",
                    "steps",
                    "mean_s",
                    "chi",
                    "phi",
                    "omega",
                    "psi",
                    "bound",
                    "drift",
                    "follow_rest",
                    "adapt",
                    "max_false_starts_per_min",
                    "start_threshold",
                    "stop_threshold",
                    "threshold_method",
                    "thresholds",
                    "device_profile",
                    "trigger_log_odds",
                    "max_false_assists"});
  if (const Config* entry = table.find("trigger_log_odds"))
    control.integrator.trigger_log_odds = entry->number(0, kMaxTriggerLogOdds);
  if (const Config* entry = table.find("max_false_assists"))
    control.max_false_assists = entry->number(0, 1);
  if (const Config* entry = table.find("device_profile"))
    control.device_profile = kDeviceProfileNames[entry->choice(kDeviceProfileNames)];
  control.is_integrator_given = table.find("integrator") != nullptr;
  if (const Config* entry = table.find("integrator"))
    control.integrator.kind = static_cast<IntegratorKind>(entry->choice(kIntegratorNames));
  if (const Config* entry = table.find("threshold_method"))
    control.threshold_method = static_cast<ThresholdMethod>(entry->choice(kThresholdMethodNames));
  for (const auto& [name, field, min, max] : kIntegratorKeys) {
    const Config* entry = table.find(name);
    if (entry == nullptr) continue;
    control.integrator.*field = entry->number(min, max);
    control.is_integrator_given |= name != "rate_hz";
  }
  if (const Config* entry = table.find("follow_rest")) {
    control.integrator.follows_rest = entry->flag();
    control.is_integrator_given = true;
  }
  if (const Config* entry = table.find("adapt")) control.adapts = entry->flag();
  if (const Config* entry = table.find("max_false_starts_per_min"))
    control.max_false_starts_per_min = number_in(*entry, kFalseStartsRangePerMin);
  if (const Config* entry = table.find("start_threshold"))
    control.start_threshold = number_in(*entry, kStartThresholdRange);
  if (const Config* entry = table.find("stop_threshold"))
    control.stop_threshold = number_in(*entry, kStopThresholdRange);
  const Config* thresholds = table.find("thresholds");
  for (const Config& entry :
       thresholds == nullptr ? std::vector<Config>() : thresholds->entries()) {
    if (!recipe.class_index(entry.key()))
      entry.refuse(fmt::format("is not a class. Choose from: {}", join(recipe.class_names())));
    control.class_thresholds[lower_case(entry.key())] = number_in(entry, kClassThresholdRange);
  }
}

// Reads the tables that the static stage and the motion stage each have for themselves.
void read_stage(const Config& root, Recipe& recipe) {
  if (const Config* table = root.find("signal")) read_signal(*table, recipe.signal);
  if (const Config* table = root.find("classes")) recipe.classes = read_classes(*table);
  if (const Config* table = root.find("decoder")) read_decoder(*table, recipe);
}

}  // namespace

Recipe parse_recipe(std::string_view toml, const std::string& source) {
  const Config root = Config::parse(toml, source);
  root.require_version(kRecipeFormatVersion, "recipes");
  root.allow_only({"version", "description", "day", "onsets", "signal", "window", "classes",
                   "other_classes", "decoder", "control", "motion"});

  Recipe recipe;
  root.read("description", recipe.description);
  root.read("day", recipe.day);
  root.read("onsets", recipe.onsets);
  read_stage(root, recipe);
  if (const Config* table = root.find("window")) read_window(*table, recipe.window);
  if (const Config* table = root.find("control")) read_control(*table, recipe, recipe.control);
  if (const Config* tables = root.find("other_classes")) {
    for (const Config& table : tables->items()) recipe.other_classes.push_back(read_classes(table));
  }
  if (const Config* table = root.find("motion")) {
    table->allow_only({"signal", "classes", "decoder"});
    if (table->find("classes") == nullptr)
      table->refuse("needs classes of its own. Add [motion.classes]");
    Recipe motion = recipe;
    read_stage(*table, motion);
    recipe.set_motion(motion);
  }
  with_context(source, [&] { validate(recipe); });
  return recipe;
}

Recipe load_recipe(const std::string& name_or_path) {
  Recipe recipe =
      parse_recipe(read_shipped_or_file(shipped_recipes(), name_or_path, "recipe"), name_or_path);
  find_code_in(filesystem::path(name_or_path).parent_path(), recipe);
  return recipe;
}

}  // namespace ambula
