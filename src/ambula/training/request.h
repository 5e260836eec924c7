// This is the entry point for training and evaluating a model. The command line, the console and
// Python each fill in a TrainingRequest and call these functions, so the same request gives the
// same model. For example:
//
//   TrainingRequest request;
//   request.recordings = {{"day1.edf", [] { return open_recording("day1.edf"); }}};
//   request.recipe = load_recipe("walk");
//   const Model model = run_training(request).summary.model;
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ambula/training/train.h"

namespace ambula {

// Only `recordings` is required. The settings from `decoders` to `adapts` override the recipe, and
// a list that is empty or a value that is not set leaves the recipe as it is.
struct TrainingRequest {
  // These are the labelled recordings. The first one decides the channels and the sampling rate.
  std::vector<NamedRecording> recordings;
  // These are for a decoder that also learns without labels. They cannot be combined with `from`.
  std::vector<NamedRecording> unlabelled;
  // If it is not set, the recipe is that of `from`, or else the default Recipe.
  std::optional<Recipe> recipe;

  // Each decoder named here is a candidate, and the best is kept. The p-value is multiplied by the
  // number of candidates plus `n_tried_before` (Bonferroni's correction).
  std::vector<std::string> decoders;
  size_t n_tried_before = 0;  // This counts earlier candidates on these recordings.
  // Giving classes also drops the recipe's `other_classes` and its motion stage.
  std::vector<ClassRule> classes;
  std::vector<std::string> channels;  // This is a list of names, or the name of one preset.
  // These are entries such as "C3:12" (channel and Hz), for the candidates that take features.
  std::vector<std::string> features;
  // Set this if the features were picked from a map of all these trials, which biases the test of
  // chance. Training then reports a p-value no lower than that of features chosen inside each fold.
  bool are_features_picked_by_eye = false;
  std::string onsets;  // This is one way to find the onsets of movements. See with_onsets().
  std::optional<double> window_s;
  std::optional<double> hop_s;
  std::optional<double> skip_s;
  std::optional<double> decision_rate_hz;
  std::optional<double> epochs;  // This is for a decoder that is a network.
  // Giving a budget also selects ThresholdMethod::kRehearsal.
  std::optional<double> max_false_starts_per_min;
  bool adapts = true;  // False switches adaptation off, and true leaves it to the recipe.

  // This is a model to start from, or null to train from scratch. It fixes the signal and the
  // decoder, and must not have been trained on any of `recordings`.
  std::shared_ptr<const Model> from;
  std::string from_name;       // Messages call that model by this name.
  Tune tune = Tune::kAll;      // This says how much of that model is trained further.
  std::string device_profile;  // The thresholds are fitted with its delays. See device_profile().
  uint64_t seed = 0;           // It seeds the fit and the permutation test.
  std::optional<double> max_false_assists;  // See ControlRecipe::max_false_assists.
};

// The trained model is `summary.model`. `data` holds the filtered recordings, and so is large.
struct Training {
  Dataset data;
  TrainSummary summary;
  // In train_each(), this says whether the candidate is the best so far. Elsewhere it is true.
  bool is_best = true;
};

struct Evaluation {
  Dataset data;
  CrossValidation cross_validation;
};

// The functions below block until they are done, and use up to thread_limit() threads. They throw
// an InputError for a request that cannot be met, such as one with an unreadable recording or too
// few trials. A decoder that is not above chance is no error: see Validation::above_chance().
//
// `progress` may be called from any of those threads. It may throw, which cancels the work and
// passes the exception on to the caller.

// Returns one valid recipe for each candidate, and so at least one. It reads no recording, so it is
// a quick way to check a request's settings.
std::vector<Recipe> candidate_recipes(const TrainingRequest& request);

// Returns the data set of the best candidate. Several candidates are compared by cross-validation.
Dataset load_training_data(const TrainingRequest& request,
                           const Progress& progress = ignore_progress);

// Cross-validates the best candidate. It makes no model, and so also accepts offline filters.
Evaluation run_evaluation(const TrainingRequest& request,
                          const Progress& progress = ignore_progress);

// Trains the best candidate, cross-validates it, and fits its thresholds if it has a `rest` class.
Training run_training(const TrainingRequest& request, const Progress& progress = ignore_progress);

// Trains every candidate in turn, and calls `on_trained` for each on the calling thread. The last
// one that `is_best` has the model that run_training() gives. An InputError during one candidate,
// even from `progress` or `on_trained`, goes to `on_failed` with the recipe and the message, and
// the other candidates go on.
void train_each(const TrainingRequest& request, const Progress& progress,
                const std::function<void(const Training&)>& on_trained,
                const std::function<void(const Recipe&, const std::string&)>& on_failed);

}  // namespace ambula
