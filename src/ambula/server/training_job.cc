#include "ambula/server/training_job.h"

#include <algorithm>

#include "ambula/analysis/study_recipe.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"
#include "ambula/device/device_config.h"
#include "ambula/io/change_log.h"
#include "ambula/platform/filesystem.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/recipe/recipe_limits.h"
#include "ambula/server/left_out_electrodes.h"
#include "ambula/server/try_count.h"
#include "ambula/server/typed_values.h"
#include "ambula/study/import.h"
#include "ambula/study/run_result.h"
#include "ambula/study/stored_models.h"
#include "ambula/training/fit.h"
#include "ambula/training/request.h"
#include "ambula/training/training_json.h"
#include "ambula/training/transfer.h"
#include "ambula/training/walking_stage.h"

namespace ambula::server {
namespace {

// The decoder `psd` takes its spectra from segments of at most this length.
constexpr double kPsdSegmentS = 0.5;

namespace fs = filesystem;

struct Cancelled : std::exception {};

// Returns Fisher scores by channel and frequency for the recipe's classes, whichever decoder it
// has.
Json fisher_map(std::vector<NamedRecording> recordings, Recipe recipe, const Progress& progress) {
  take_walking_calibrations(recordings);
  recipe.use_decoder("psd");
  recipe.decoder_lists.erase("features");
  recipe.signal.bands_hz.clear();
  recipe.signal.eyes = EyeRemoval::kNone;
  recipe.motion.reset();
  const Dataset data = load_dataset(recordings, recipe, progress);
  const Tensor scores = fit_decoder(data, data.every_trial(), {})->save().at("fisher");
  return {{"channels", data.spec.shape.channels},
          {"bins", scores.shape[1]},
          {"bin_hz", 1 / std::min(kPsdSegmentS, recipe.window.length_s)},
          {"scores", scores.values}};
}

// Returns the other participants' calibrations, for a generic model. If any of them is real, the
// simulated ones are left out.
Json runs_of_others(const std::string& study, const Setup& setup) {
  const std::string protocol =
      calibration_protocol(load_recipe(shipped_or_inside(study, setup.recipe)));
  std::vector<RunResult> runs;
  for (const std::string& subject : list_subjects(study)) {
    if (subject != setup.subject)
      std::ranges::move(read_results(study, subject), std::back_inserter(runs));
  }
  std::erase_if(runs, [&](const RunResult& run) {
    return run.exclusion || !run.is_complete || run.is_passive ||
           (run.logged.protocol != protocol && run.logged.protocol != kImportedProtocol);
  });
  if (!std::ranges::all_of(runs, &RunResult::is_simulated))
    std::erase_if(runs, [](const RunResult& run) { return run.is_simulated; });
  if (runs.empty()) fail("Nobody else in this study has finished the protocol '{}' yet.", protocol);
  return list(runs, [](const RunResult& run) {
    return RunFiles{"", run.logged.files.stem}.raw("eeg.vhdr");
  });
}

double budget_in(const Json& order) {
  constexpr const char* kLabel = "Most false starts a minute";
  const double budget = number_in(order, "max_false_starts_per_min", kLabel, 0);
  if (budget < kFalseStartsRangePerMin.min || budget > kFalseStartsRangePerMin.max)
    fail("“{}” is {}. Give a value from {} to {}.", kLabel, budget, kFalseStartsRangePerMin.min,
         kFalseStartsRangePerMin.max);
  return budget;
}

// An electrode may have been left out only after the run, or only today. The model is for today's
// cap, and the run may have shown the trouble that was noticed after it.
std::vector<std::string> bad_electrodes_for(const RunFiles& run, const Setup& setup,
                                            std::span<const Json> changes) {
  std::vector<std::string> electrodes = left_out_in(changes, setup.subject, setup.session);
  std::ranges::copy(left_out_in(changes, run.entity("sub"), run.entity("ses")),
                    std::back_inserter(electrodes));
  return electrodes;
}

TrainingRequest request_from_json(const Json& order, const std::string& study, const Setup& setup) {
  TrainingRequest request;
  const Exclusions exclusions = read_exclusions(study);
  const std::vector<Json> changes = read_changes(study);
  for (const std::string path : order.at("runs")) {
    const std::string file = inside_study(study, path);
    if (const std::string run = RunFiles::of(file).stem.filename(); exclusions.contains(run))
      fail("{} is excluded. Leave it out, or include it again under Report.", run);
    request.recordings.push_back(
        with_bad_electrodes({fs::path(path).filename(), [file] { return open_recording(file); }},
                            bad_electrodes_for(RunFiles::of(file), setup, changes)));
  }
  if (request.recordings.empty()) fail("Choose at least one run to train on.");
  if (order.contains("max_false_starts_per_min"))
    request.max_false_starts_per_min = budget_in(order);
  request.device_profile = load_device_config(request_of(setup, study).device_config).profile;
  request.from_name = order.value("from", "");
  if (!request.from_name.empty()) {
    request.from = std::make_shared<Model>(load_model(inside_study(study, request.from_name)));
    request.tune = static_cast<Tune>(choose("tune", order.value("tune", "all"), kTuneNames));
    return request;
  }
  request.recipe = load_recipe(shipped_or_inside(study, setup.recipe));
  request.decoders = order.at("decoders").get<std::vector<std::string>>();
  if (request.decoders.empty()) fail("Choose at least one decoder.");
  const auto takes_features = [](const std::string& decoder) {
    return decoder_type(lower_case(decoder)).takes_list("features");
  };
  if (std::ranges::any_of(request.decoders, takes_features))
    request.features = order.value("features", std::vector<std::string>());
  request.are_features_picked_by_eye = !request.features.empty();
  return request;
}

}  // namespace

struct TrainingJob::Order {
  TrainingRequest request;
  std::string study;
  std::string subject;
  Json about;

  // Returns the fields by which count_tries() tells this try from others.
  Json about_try(const std::string& decoder) const {
    Json json = about;
    json["decoder"] = decoder;
    json["picked_features"] = decoder_type(decoder).takes_list("features")
                                  ? request.features
                                  : std::vector<std::string>();
    return json;
  }
};

TrainingJob::TrainingJob(const std::string& study, const Setup& setup, const Json& given,
                         uint64_t seed) {
  Json json = given;
  const bool is_generic = json.value("generic", false);
  if (is_generic) json["runs"] = runs_of_others(study, setup);
  Order order;
  order.request = request_from_json(json, study, setup);
  order.request.seed = seed;
  order.study = study;
  order.subject = setup.subject;
  order.about = {{"recipe", setup.recipe},         {"session", setup.session},
                 {"runs", json.at("runs")},        {"generic", is_generic},
                 {"from", json.value("from", "")}, {"tune", json.value("tune", "all")}};
  const std::vector<Json> planned =
      each(candidate_recipes(order.request),
           [&](const Recipe& recipe) { return order.about_try(recipe.decoder); });
  order.request.n_tried_before =
      count_tries(each(stored_models(study, setup.subject), &StoredModel::training), planned) -
      planned.size();
  thread_ = std::jthread([this, order](const std::stop_token& token) { work(order, token); });
}

void TrainingJob::work(const Order& order, const std::stop_token& token) {
  const Progress progress = [&](std::string_view stage, double fraction) {
    if (token.stop_requested()) throw Cancelled();
    const std::scoped_lock lock(mutex_);
    stage_ = stage;
    fraction_ = fraction;
  };
  const auto note_error = [&](std::string message) {
    const std::scoped_lock lock(mutex_);
    errors_.push_back(std::move(message));
  };
  Json fisher;
  const auto store = [&](const Training& training) {
    const std::string& decoder = training.data.recipe.decoder;
    if (fisher.is_null())
      fisher = fisher_map(order.request.recordings, candidate_recipes(order.request)[0], progress);
    Json json = to_json(training.data, training.summary);
    json.update(order.about_try(decoder));
    json["fisher"] = fisher;
    const std::string name =
        store_model(order.study, order.subject, serialise(training.summary.model), json);
    const std::scoped_lock lock(mutex_);
    models_.push_back(name);
    if (training.is_best) best_model_ = name;
  };
  try {
    train_each(order.request, progress, store, [&](const Recipe& recipe, const std::string& error) {
      note_error(fmt::format("{}: {}", recipe.decoder, error));
    });
  } catch (const std::exception& error) {
    if (!token.stop_requested()) note_error(error.what());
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
  return {{"running", is_running_}, {"stage", stage_},   {"fraction", fraction_},
          {"errors", errors_},      {"models", models_}, {"best", best_model_}};
}

}  // namespace ambula::server
