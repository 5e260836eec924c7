#include "ambula/server/training_job.h"

#include <algorithm>
#include <filesystem>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/study_lock.h"
#include "ambula/model/fit.h"
#include "ambula/model/recipe_file.h"
#include "ambula/model/training_json.h"
#include "ambula/model/transfer.h"
#include "ambula/model/tries.h"
#include "ambula/server/try_count.h"

namespace ambula::server {
namespace {

namespace fs = std::filesystem;

struct Cancelled : std::exception {};

// Of the recipe's channels and classes, whichever decoder it has.
Json fisher_map(std::span<const NamedRecording> recordings, Recipe recipe,
                const Progress& progress) {
  recipe.use_decoder("psd");
  recipe.decoder_lists.erase("features");
  recipe.signal.bands_hz.clear();
  recipe.signal.eyes = EyeRemoval::kNone;
  recipe.motion.reset();
  const Dataset data = load_dataset(recordings, recipe, progress);
  const Tensor scores = fit_decoder(data, data.every_trial(), {})->save().at("fisher");
  return {{"channels", data.spec.shape.channels},
          {"bins", scores.shape[1]},
          {"bin_hz", 1 / std::min(0.5, recipe.window.length_s)},
          {"scores", scores.values}};
}

// The operator picks features from a map of all trials, the held-out ones too, so they score well
// even by chance. Features that are chosen inside each fold give the honest test.
void account_for_picking(std::span<const NamedRecording> recordings, Recipe recipe,
                         const TrainOptions& options, TrainSummary& summary) {
  recipe.change_both([](Recipe& stage) { stage.decoder_lists.erase("features"); });
  require_above_chance_too(load_dataset(recordings, recipe, options.progress), options, summary);
  summary.cross_validation.warnings.emplace_back(
      "These features were picked with all trials in view, so the accuracy flatters. The p-value "
      "is at least that of features which psd chooses without the held-out trials.");
}

std::vector<Json> read_trainings(const fs::path& folder) {
  std::vector<Json> trainings;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (entry.path().extension() != ".json" || !entry.is_regular_file(error)) continue;
    Json json = Json::parse(read_file(entry.path()), nullptr, /*allow_exceptions=*/false);
    if (json.is_object()) trainings.push_back(std::move(json));
  }
  return trainings;
}

std::string free_name(const fs::path& folder, const std::string& decoder) {
  std::error_code error;
  size_t number = 1;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const double taken =
        parse_number(split_once(entry.path().filename().string(), '-').first).value_or(0);
    number = std::max(number, static_cast<size_t>(std::clamp(taken, 0.0, 1e6)) + 1);
  }
  return fmt::format("{:03}-{}", number, decoder);
}

}  // namespace

struct TrainingJob::Order {
  std::vector<NamedRecording> recordings;
  std::vector<Recipe> recipes;
  std::optional<Model> from;
  std::vector<std::string> features;
  FitOptions fit;
  std::string study;
  fs::path folder;
  Json about;
  size_t n_tried = 1;

  // What tells this try from others.
  Json about_try(const Recipe& recipe) const {
    Json json = about;
    json["decoder"] = recipe.decoder;
    json["picked_features"] = picked_features(recipe);
    return json;
  }
  std::vector<std::string> picked_features(const Recipe& recipe) const {
    return recipe.decoder == "psd" && !from ? features : std::vector<std::string>();
  }
};

TrainingJob::TrainingJob(const std::string& study, const Setup& setup, const Json& json,
                         uint64_t seed) {
  Order order;
  order.fit.seed = seed;
  order.study = study;
  order.folder = subject_extras(study, setup.subject) / "models";
  order.about = {{"recipe", setup.recipe},
                 {"session", setup.session},
                 {"runs", json.at("runs")},
                 {"from", json.value("from", "")},
                 {"tune", json.value("tune", "all")}};
  for (const std::string path : json.at("runs")) {
    const std::string file = inside_study(study, path);
    order.recordings.push_back(
        {fs::path(path).filename(), [file] { return open_recording(file); }});
  }
  if (order.recordings.empty()) fail("Choose at least one run to train on.");
  if (const std::string from = json.value("from", ""); !from.empty()) {
    order.from = load_model(inside_study(study, from));
    order.fit.tune = static_cast<Tune>(choose("tune", json.value("tune", "all"), kTuneNames));
    order.recipes.push_back(recipe_to_tune(*order.from, order.fit.tune));
  }
  order.features = json.value("features", std::vector<std::string>());
  for (const std::string& decoder : order.from
                                        ? std::vector<std::string>()
                                        : json.at("decoders").get<std::vector<std::string>>()) {
    Recipe recipe = load_recipe(shipped_or_inside(study, setup.recipe));
    recipe.change_both([&](Recipe& stage) {
      stage.use_decoder(decoder);
      if (decoder == "psd" && !order.features.empty())
        stage.decoder_lists["features"] = order.features;
    });
    validate(recipe);
    order.recipes.push_back(recipe);
  }
  if (order.recipes.empty()) fail("Choose at least one decoder.");
  for (Recipe& recipe : order.recipes) {
    if (!json.contains("max_false_starts_per_min")) break;
    recipe.control.max_false_starts_per_min = json.at("max_false_starts_per_min");
    recipe.control.threshold_method = ThresholdMethod::kRehearsal;
    validate(recipe);
  }
  make_folder(order.folder);
  order.n_tried = count_tries(
      read_trainings(order.folder),
      each(order.recipes, [&](const Recipe& recipe) { return order.about_try(recipe); }));
  thread_ = std::jthread([this, order](const std::stop_token& token) { work(order, token); });
}

void TrainingJob::work(const Order& order, const std::stop_token& token) {
  const Model* from = order.from ? &*order.from : nullptr;
  FitOptions fit = order.fit;
  fit.from = from == nullptr ? nullptr : &from->weights;
  Json fisher;
  for (const Recipe& recipe : order.recipes) {
    const Progress progress = [&](std::string_view stage, double fraction) {
      if (token.stop_requested()) throw Cancelled();
      const std::scoped_lock lock(mutex_);
      stage_ = fmt::format("{}: {}", recipe.decoder, stage);
      fraction_ = fraction;
    };
    try {
      const Dataset data =
          load_dataset(order.recordings, recipe, progress,
                       from == nullptr ? std::nullopt : std::optional(from->sampling_rate_hz));
      if (from != nullptr) require_transferable(*from, data, fit.tune);
      const TrainOptions options{.from = from, .fit = fit, .progress = progress};
      TrainSummary summary = train_as_one_of(order.n_tried, data, options);
      if (!order.picked_features(recipe).empty())
        account_for_picking(order.recordings, recipe, options, summary);
      if (fisher.is_null()) fisher = fisher_map(order.recordings, recipe, progress);
      Json json = to_json(data, summary);
      json.update(order.about_try(recipe));
      json["fisher"] = fisher;
      const StudyLock study_lock(order.study);  // Another console could take the same name.
      const std::string name = free_name(order.folder, recipe.decoder);
      write_file(order.folder / (name + ".model"), serialise(summary.model));
      write_file(order.folder / (name + ".json"), to_text(json));
      const std::scoped_lock lock(mutex_);
      models_.push_back(name);
    } catch (const Cancelled&) {
      break;
    } catch (const std::exception& error) {
      const std::scoped_lock lock(mutex_);
      errors_.push_back(fmt::format("{}: {}", recipe.decoder, error.what()));
    }
  }
  const std::scoped_lock lock(mutex_);
  is_running_ = false;
}

bool TrainingJob::is_running() const {
  const std::scoped_lock lock(mutex_);
  return is_running_;
}

Json TrainingJob::view() const {
  const std::scoped_lock lock(mutex_);
  return {{"running", is_running_},
          {"stage", stage_},
          {"fraction", fraction_},
          {"errors", errors_},
          {"models", models_}};
}

}  // namespace ambula::server
