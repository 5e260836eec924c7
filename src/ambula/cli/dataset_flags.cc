#include "ambula/cli/dataset_flags.h"

#include "ambula/cli/code_flags.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/registry.h"
#include "ambula/io/bids.h"
#include "ambula/recipe/recipe_code.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/training/transfer.h"

namespace ambula::cli {
namespace {

template <typename Range>
std::string names_of(const Range& items) {
  return join(each(items, [](const auto& item) { return std::string(item.name); }));
}

std::vector<std::string> list_of(const std::string& text) {
  return text.empty() ? std::vector<std::string>() : split(text, ',');
}

std::vector<std::string> find_all_recordings(std::span<const std::string> paths,
                                             const RunChoice& choice) {
  std::vector<std::string> runs;
  for (const std::string& path : paths)
    std::ranges::move(find_recordings(path, choice), std::back_inserter(runs));
  return runs;
}

}  // namespace

std::vector<Flag> DatasetFlags::flags() {
  return reading.after_with_folders(
      {{"FILE", "", &files, "Recordings with cues, or a BIDS folder", true},
       {"--recipe", "NAME|FILE", &recipe, "A TOML file, or one of: " + names_of(shipped_recipes())},
       {"--class", "NAME=LABEL[,LABEL]", &classes, "The events of a class; give it once for each"},
       {"--channels", "PRESET|A,B,C", &channels, "Such as sensorimotor27 (default: all EEG)"},
       {"--decoder", "NAME", &decoder,
        "One of: " + names_of(decoder_types()) +
            ", python:FILE.py. Of several, with commas, the best is kept"},
       allow_code_flag(allow_code),
       {"--tried-before", "N", &n_tried_before,
        "Other decoders or settings already tried on these recordings, for the p-value"},
       {"--features", "C3:12,Cz:10", &features,
        "For psd: these channels and frequencies, in place of its own choice"},
       {"--onsets", "LABEL|speed[:CHANNEL]|emg:CHANNEL", &onsets,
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

std::vector<Flag> DatasetFlags::training_flags() {
  std::vector<Flag> list = flags();
  list.push_back({"--max-false-starts", "PER_MIN", &max_false_starts_per_min,
                  "The most false starts in a minute of rest (default 1)"});
  list.push_back({"--max-false-assists", "SHARE", &max_false_assists,
                  "For readiness: the most cues that may give an assist unasked (default 0.05)"});
  list.push_back(
      {"--warm-start", "MODEL", &warm_start,
       "Re-anchor this person's earlier model on a short run, and say if it can be used"});
  list.push_back({"--device-profile", "rex", &device_profile,
                  "Fit the thresholds with the delays of this real device"});
  return list;
}

TrainingRequest DatasetFlags::request(uint64_t seed, const TrainingInputs& inputs) const {
  if (!warm_start.empty() && (!from.empty() || !tune.empty()))
    fail("{} names the model, and how it is tuned. Leave out {} and {}.", setting("warm_start"),
         setting("from"), setting("tune"));
  if (!tune.empty() && from.empty())
    fail("{} needs a model to tune. Give it with {}.", setting("tune"), setting("from"));
  TrainingRequest request;
  request.seed = seed;
  if (!warm_start.empty()) request.tune = Tune::kWarm;
  if (!tune.empty()) request.tune = static_cast<Tune>(choose(setting("tune"), tune, kTuneNames));
  request.from_name = warm_start.empty() ? from : warm_start;
  if (!request.from_name.empty())
    request.from = std::make_shared<Model>(inputs.model(request.from_name));
  if (!recipe.empty()) request.recipe = inputs.recipe(recipe);
  const auto named = [&](const std::string& file, const ReadOptions& options) {
    return NamedRecording{file, [=, open = inputs.recording] { return open(file, options); }};
  };
  const std::vector<std::string> runs = find_all_recordings(files, reading.runs);
  for (size_t i = 0; i < runs.size(); ++i)
    request.recordings.push_back(named(runs[i], reading.options(i, runs.size())));
  for (const std::string& file : find_all_recordings(unlabelled, {}))
    request.unlabelled.push_back(named(file, reading.without_events()));
  request.decoders = list_of(decoder);
  for (const std::string& name : request.decoders) ambula::allow_code(decoder_name(name));
  if (allow_code && request.recipe) {
    find_code_in("", *request.recipe);
    allow_code_of(*request.recipe);
  }
  request.n_tried_before = n_tried_before;
  request.classes = parse_class_rules(classes);
  request.channels = list_of(channels);
  request.features = list_of(features);
  request.onsets = onsets;
  request.window_s = window_s;
  request.hop_s = hop_s;
  request.skip_s = skip_s;
  request.decision_rate_hz = rate_hz;
  request.epochs = epochs;
  request.max_false_starts_per_min = max_false_starts_per_min;
  request.max_false_assists = max_false_assists;
  request.adapts = !no_adapt;
  request.device_profile = device_profile;
  return request;
}

}  // namespace ambula::cli
