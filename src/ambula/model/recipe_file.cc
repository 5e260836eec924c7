#include "ambula/model/recipe_file.h"

#include "ambula/core/config.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"

namespace ambula {
namespace {

// In the order of SpatialFilter.
const std::initializer_list<std::string_view> kSpatialNames{"none", "common_average", "laplacian"};

void read_signal(const Config& table, SignalRecipe& signal) {
  table.allow_only({"channels", "notch_hz", "high_pass_hz", "spatial", "bands_hz", "order"});
  table.read("channels", signal.channels);
  table.read("notch_hz", signal.notch_hz);
  table.read("high_pass_hz", signal.high_pass_hz);
  table.read("order", signal.order);
  if (const Config* spatial = table.find("spatial")) {
    signal.spatial = static_cast<SpatialFilter>(spatial->choice(kSpatialNames));
  }
  if (const Config* bands = table.find("bands_hz")) {
    for (const Config& band : bands->items()) {
      if (!band.is_list() || band.items().size() != 2) {
        band.refuse("must be a list of pairs, as in [[8, 30]]");
      }
      signal.bands_hz.push_back({band.items()[0].number(), band.items()[1].number()});
    }
  }
}

void read_window(const Config& table, WindowRecipe& window) {
  table.allow_only({"length_s", "hop_s", "skip_s"});
  table.read("length_s", window.length_s);
  table.read("hop_s", window.hop_s);
  table.read("skip_s", window.skip_s);
}

ClassRule read_class(const Config& entry) {
  ClassRule rule{.name = entry.key()};
  if (!entry.is_table()) {
    rule.labels = entry.texts();
    return rule;
  }
  entry.allow_only({"labels", "after", "start_s", "duration_s"});
  entry.read("labels", rule.labels);
  entry.read("after", rule.after);
  entry.read("start_s", rule.start_s);
  entry.read("duration_s", rule.duration_s);
  return rule;
}

void read_decoder(const Config& table, Recipe& recipe) {
  table.read("name", recipe.decoder);
  recipe.decoder = lower_case(recipe.decoder);
  for (const Config& entry : table.entries()) {
    const std::string key = lower_case(entry.key());
    if (key != "name") recipe.decoder_settings[key] = entry.number();
    with_context(entry.place(),
                 [&] { complete_settings(decoder_type(recipe.decoder), recipe.decoder_settings); });
  }
}

struct IntegratorKey {
  std::string_view name;
  double IntegratorOptions::* field;
  double min;
  double max;
};

constexpr std::array kIntegratorKeys{
    IntegratorKey{"rate_hz", &IntegratorOptions::rate_hz, 0.1, 1000},
    IntegratorKey{"rejection", &IntegratorOptions::rejection, 0.5, 0.99},
    IntegratorKey{"alpha", &IntegratorOptions::alpha, 0, 0.999},
    IntegratorKey{"steps", &IntegratorOptions::steps, 1, 10'000},
    IntegratorKey{"mean_s", &IntegratorOptions::mean_s, 0.01, 60},
    IntegratorKey{"chi", &IntegratorOptions::chi, 0.01, 100},
    IntegratorKey{"phi", &IntegratorOptions::phi, 0, 0.99},
    IntegratorKey{"omega", &IntegratorOptions::omega, 0.001, 0.499},
    IntegratorKey{"psi", &IntegratorOptions::psi, 0, 10},
};

void read_control(const Config& table, ControlRecipe& control) {
  table.allow_only({"integrator", "rate_hz", "rejection", "alpha", "steps", "mean_s", "chi", "phi",
                    "omega", "psi", "start_threshold", "stop_threshold", "thresholds"});
  if (const Config* kind = table.find("integrator"))
    control.integrator.kind = static_cast<IntegratorKind>(kind->choice(kIntegratorNames));
  for (const auto& [name, field, min, max] : kIntegratorKeys) {
    if (const Config* entry = table.find(name)) control.integrator.*field = entry->number(min, max);
  }
  table.read("start_threshold", control.start_threshold);
  table.read("stop_threshold", control.stop_threshold);
  if (const Config* thresholds = table.find("thresholds")) {
    for (const Config& entry : thresholds->entries())
      control.class_thresholds[lower_case(entry.key())] = entry.number(0.51, 1);
  }
}

std::string toml_list(std::vector<std::string> texts) {
  for (std::string& text : texts) text = toml_quoted(text);
  return "[" + join(texts) + "]";
}

std::string optional_line(std::string_view key, std::optional<double> value) {
  return value ? fmt::format("{} = {}\n", key, *value) : "";
}

}  // namespace

Recipe parse_recipe(std::string_view toml, const std::string& source) {
  const Config root = Config::parse(toml, source);
  root.require_version(kRecipeFormatVersion, "recipes");
  root.allow_only({"version", "description", "signal", "window", "classes", "decoder", "control"});

  Recipe recipe;
  root.read("description", recipe.description);
  if (const Config* table = root.find("signal")) read_signal(*table, recipe.signal);
  if (const Config* table = root.find("window")) read_window(*table, recipe.window);
  if (const Config* table = root.find("classes")) {
    recipe.classes.clear();
    for (const Config& entry : table->entries()) recipe.classes.push_back(read_class(entry));
  }
  if (const Config* table = root.find("decoder")) read_decoder(*table, recipe);
  if (const Config* table = root.find("control")) read_control(*table, recipe.control);
  with_context(source, [&] { validate(recipe); });
  return recipe;
}

Recipe load_recipe(const std::string& name_or_path) {
  return parse_recipe(read_shipped_or_file(shipped_recipes(), name_or_path, "recipe"),
                      name_or_path);
}

std::string to_toml(const Recipe& recipe) {
  std::string toml = fmt::format("version = {}\ndescription = {}\n", kRecipeFormatVersion,
                                 toml_quoted(recipe.description));
  const SignalRecipe& signal = recipe.signal;
  std::vector<std::string> bands;
  bands.reserve(signal.bands_hz.size());
  for (const auto& [low, high] : signal.bands_hz)
    bands.push_back(fmt::format("[{}, {}]", low, high));
  toml += fmt::format(
      "\n[signal]\nchannels = {}\nnotch_hz = {}\nhigh_pass_hz = {}\nspatial = \"{}\"\n"
      "bands_hz = [{}]\norder = {}\n",
      toml_list(signal.channels), signal.notch_hz, signal.high_pass_hz,
      kSpatialNames.begin()[static_cast<size_t>(signal.spatial)], join(bands), signal.order);
  toml += fmt::format("\n[window]\nlength_s = {}\nhop_s = {}\nskip_s = {}\n",
                      recipe.window.length_s, recipe.window.hop_s, recipe.window.skip_s);
  for (const ClassRule& rule : recipe.classes) {
    toml += fmt::format("\n[classes.{}]\nlabels = {}\nafter = {}\nstart_s = {}\n{}",
                        toml_quoted(rule.name), toml_list(rule.labels), toml_list(rule.after),
                        rule.start_s, optional_line("duration_s", rule.duration_s));
  }
  toml += fmt::format("\n[decoder]\nname = {}\n", toml_quoted(recipe.decoder));
  for (const auto& [key, value] : recipe.decoder_settings) toml += optional_line(key, value);
  const ControlRecipe& control = recipe.control;
  toml += fmt::format("\n[control]\nintegrator = \"{}\"\n",
                      kIntegratorNames[static_cast<size_t>(control.integrator.kind)]);
  for (const IntegratorKey& key : kIntegratorKeys)
    toml += optional_line(key.name, control.integrator.*key.field);
  toml += optional_line("start_threshold", control.start_threshold) +
          optional_line("stop_threshold", control.stop_threshold);
  for (const auto& [name, value] : control.class_thresholds)
    toml += optional_line("thresholds." + toml_quoted(name), value);
  return toml;
}

}  // namespace ambula
