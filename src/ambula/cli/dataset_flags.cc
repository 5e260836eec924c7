#include "ambula/cli/dataset_flags.h"

#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"
#include "ambula/io/decoded_channels.h"
#include "ambula/model/choose.h"
#include "ambula/model/recipe_file.h"
#include "ambula/model/transfer.h"

namespace ambula::cli {
namespace {

constexpr uint64_t kMostTries = 10'000;

template <typename Range>
std::string names_of(const Range& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.emplace_back(item.name);
  return join(names);
}

Tune tune_of(const DatasetFlags& flags) {
  if (flags.tune.empty()) return Tune::kAll;
  if (flags.from.empty()) fail("--tune needs a model to tune. Give it with --from.");
  return static_cast<Tune>(choose("--tune", flags.tune, kTuneNames));
}

// A model to start from brings its own recipe. Another recipe then gives all but the signal, the
// decoder and, where the model fixes it, the window's length.
Recipe base_recipe(const DatasetFlags& flags, const Model* from) {
  if (flags.recipe.empty())
    return from == nullptr ? Recipe{} : recipe_to_tune(*from, tune_of(flags));
  Recipe recipe = load_recipe(flags.recipe);
  if (from == nullptr) return recipe;
  recipe.signal = from->recipe.signal;
  if (fixes_window(*from, tune_of(flags))) {
    recipe.window.length_s = from->recipe.window.length_s;
    recipe.window.is_given = true;
  }
  if (recipe.motion && from->recipe.motion) recipe.motion->signal = from->recipe.motion->signal;
  if (std::exchange(recipe.decoder, from->recipe.decoder) != from->recipe.decoder) {
    recipe.decoder_settings = from->recipe.decoder_settings;
    recipe.decoder_lists = from->recipe.decoder_lists;
  }
  return recipe;
}

void override_stage(const DatasetFlags& flags, const std::string& decoder, Recipe& recipe) {
  if (!flags.channels.empty()) {
    recipe.signal.channels = split(flags.channels, ',');
    recipe.signal.allows_missing = false;
  }
  if (!decoder.empty()) recipe.use_decoder(decoder);
  if (!flags.features.empty()) recipe.decoder_lists["features"] = split(flags.features, ',');
  if (flags.epochs) recipe.decoder_settings["epochs"] = *flags.epochs;
}

Recipe recipe_of(const DatasetFlags& flags, const std::string& decoder, const Model* from) {
  Recipe recipe = base_recipe(flags, from);
  if (!flags.classes.empty()) {
    recipe.classes = parse_class_rules(flags.classes);
    recipe.other_classes.clear();
    recipe.motion.reset();
  }
  if (!flags.onsets.empty()) recipe.onsets = {flags.onsets};
  recipe.window.length_s = flags.window_s.value_or(recipe.window.length_s);
  recipe.window.is_given |= flags.window_s || flags.skip_s;
  recipe.control.adapts &= !flags.no_adapt;
  if (flags.max_false_starts_per_min) {
    recipe.control.max_false_starts_per_min = *flags.max_false_starts_per_min;
    recipe.control.threshold_method = ThresholdMethod::kRehearsal;
  }
  recipe.window.hop_s = flags.hop_s.value_or(recipe.window.hop_s);
  recipe.window.skip_s = flags.skip_s.value_or(recipe.window.skip_s);
  recipe.control.integrator.rate_hz = flags.rate_hz.value_or(recipe.control.integrator.rate_hz);
  recipe.change_both([&](Recipe& stage) { override_stage(flags, decoder, stage); });
  return recipe;
}

}  // namespace

std::vector<Flag> DatasetFlags::flags() {
  return reading.after(
      {{"FILE", "", &files, "Recordings with cues", true},
       {"--recipe", "NAME|FILE", &recipe, "A TOML file, or one of: " + names_of(shipped_recipes())},
       {"--class", "NAME=LABEL[,LABEL]", &classes, "The events of a class; give it once for each"},
       {"--channels", "PRESET|A,B,C", &channels, "Such as sensorimotor27 (default: all EEG)"},
       {"--decoder", "NAME", &decoder,
        "One of: " + names_of(decoder_types()) + ". Of several, with commas, the best is kept"},
       {"--tried-before", "N", &n_tried_before,
        "Other decoders or settings already tried on these recordings, for the p-value"},
       {"--features", "C3:12,Cz:10", &features,
        "For psd: these channels and frequencies, in place of its own choice"},
       {"--onsets", "LABEL|speed:CHANNEL|emg:CHANNEL", &onsets,
        "Where movements begin, for a recipe that asks"},
       {"--epochs", "N", &epochs, "For a network: at most this many (default 60)"},
       {"--from", "MODEL", &from, "Start from an auto model or a network of other people or days"},
       {"--tune", "all|last3|none", &tune, "How much of it learns (default all)"},
       {"--no-adapt", "", &no_adapt, "For auto: do not follow the signal's drift"},
       {"--unlabelled", "FILE", &unlabelled,
        "For phinet: a recording to learn from without labels; give it for each"},
       {"--window", "S", &window_s, "Length of a window (default 2; train may choose less)"},
       {"--hop", "S", &hop_s, "Time between labelled windows (default 0.5)"},
       {"--skip", "S", &skip_s, "Time left out after each onset (default 0.5)"},
       {"--rate", "HZ", &rate_hz, "Decisions a second in control (default 16)"}});
}

size_t DatasetFlags::n_tried() const {
  if (n_tried_before > kMostTries)
    fail("--tried-before is {}. Give a count from 0 to {}.", n_tried_before, kMostTries);
  return distinct(split(lower_case(decoder), ',')).size() + n_tried_before;
}

std::vector<Flag> DatasetFlags::training_flags() {
  std::vector<Flag> list = flags();
  list.push_back({"--max-false-starts", "PER_MIN", &max_false_starts_per_min,
                  "The most false starts in a minute of rest (default 1)"});
  list.push_back(
      {"--warm-start", "MODEL", &warm_start,
       "Re-anchor this person's earlier model on a short run, and say if it can be used"});
  return list;
}

Learning DatasetFlags::load(uint64_t seed, const Progress& progress, const Open& open) const {
  if (!warm_start.empty()) {
    if (!from.empty() || !tune.empty())
      fail("--warm-start names the model, and how it is tuned. Leave out --from and --tune.");
    DatasetFlags same = *this;
    same.from = std::exchange(same.warm_start, "");
    same.tune = "warm";
    return same.load(seed, progress, open);
  }
  // Not in braces: built by GCC 12, unwinding from a throw inside them crashes.
  Learning learning;
  learning.fit.seed = seed;
  learning.fit.tune = tune_of(*this);
  std::optional<double> sampling_rate_hz;
  if (!from.empty()) {
    learning.from = std::make_unique<Model>(load_model(from));
    learning.fit.from = &learning.from->weights;
    sampling_rate_hz = learning.from->sampling_rate_hz;
  }
  std::vector<NamedRecording> recordings(files.size());
  std::vector<std::vector<Channel>> recorded(files.size());
  for (size_t i = 0; i < files.size(); ++i) {
    const auto open_and_note = [&, i] {
      auto reader = open(files[i], reading.options(i, files.size()));
      recorded[i] = reader->info().channels;
      return reader;
    };
    recordings[i] = {files[i], open_and_note};
  }
  std::vector<Recipe> recipes;
  for (const std::string& name : split(lower_case(decoder), ','))
    recipes.push_back(recipe_of(*this, name, learning.from.get()));
  learning.data = load_best(recordings, recipes, learning.fit, progress, sampling_rate_hz);
  for (size_t i = 0; i < files.size(); ++i) {
    if (const auto found = find_non_eeg(learning.data.recipe.signal.channels, recorded[i]).warning)
      learning.data.warnings.push_back(files[i] + ": " + *found);
  }
  if (learning.from && !unlabelled.empty())
    fail(
        "--unlabelled is for a new network, and --from starts from a trained one. Give one of "
        "them.");
  for (const std::string& file : unlabelled)
    add_unlabelled({file, [&] { return open(file, reading.without_events()); }}, learning.data);
  if (learning.from)
    with_context("--from " + from,
                 [&] { require_transferable(*learning.from, learning.data, learning.fit.tune); });
  return learning;
}

}  // namespace ambula::cli
