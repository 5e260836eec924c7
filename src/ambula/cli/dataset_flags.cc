#include "ambula/cli/dataset_flags.h"

#include "ambula/cli/terminal.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"
#include "ambula/model/recipe_file.h"

namespace ambula::cli {
namespace {

template <typename Range>
std::string names_of(const Range& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.emplace_back(item.name);
  return join(names);
}

Recipe recipe_of(const DatasetFlags& flags) {
  Recipe recipe = flags.recipe.empty() ? Recipe{} : load_recipe(flags.recipe);
  if (!flags.classes.empty()) recipe.classes = parse_class_rules(flags.classes);
  if (!flags.channels.empty()) recipe.signal.channels = split(flags.channels, ',');
  if (!flags.decoder.empty() && lower_case(flags.decoder) != recipe.decoder) {
    recipe.decoder = lower_case(flags.decoder);
    recipe.decoder_settings.clear();  // They were another decoder's.
  }
  recipe.window.length_s = flags.window_s.value_or(recipe.window.length_s);
  recipe.window.hop_s = flags.hop_s.value_or(recipe.window.hop_s);
  recipe.window.skip_s = flags.skip_s.value_or(recipe.window.skip_s);
  recipe.control.rate_hz = flags.rate_hz.value_or(recipe.control.rate_hz);
  return recipe;
}

}  // namespace

std::vector<Flag> DatasetFlags::flags() {
  return reading.after(
      {{"FILE", "", &files, "Recordings with cues", true},
       {"--recipe", "NAME|FILE", &recipe, "A TOML file, or one of: " + names_of(shipped_recipes())},
       {"--class", "NAME=LABEL[,LABEL]", &classes, "The events of a class; give it once for each"},
       {"--channels", "PRESET|A,B,C", &channels, "Such as sensorimotor27 (default: all EEG)"},
       {"--decoder", "NAME", &decoder, "One of: " + names_of(decoder_types())},
       {"--window", "S", &window_s, "Length of a window (default 2)"},
       {"--hop", "S", &hop_s, "Time between labelled windows (default 0.5)"},
       {"--skip", "S", &skip_s, "Time left out after each onset (default 0.5)"},
       {"--rate", "HZ", &rate_hz, "Decisions a second in control (default 16)"}});
}

Dataset DatasetFlags::load() const {
  std::vector<NamedRecording> recordings(files.size());
  for (size_t i = 0; i < files.size(); ++i) {
    recordings[i] = {
        files[i], [this, i] { return open_recording(files[i], reading.options(i, files.size())); }};
  }
  return load_dataset(recordings, recipe_of(*this), show_progress);
}

}  // namespace ambula::cli
