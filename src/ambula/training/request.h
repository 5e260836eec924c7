// A training as a user asks for it. The command line, the console and Python each fill in a
// TrainingRequest, and everything after that is here, so the same request gives the same model.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ambula/training/train.h"

namespace ambula {

// Lists that are empty, and values that are not set, leave the recipe as it is.
struct TrainingRequest {
  std::vector<NamedRecording> recordings;
  std::vector<NamedRecording> unlabelled;  // For a decoder that also learns without labels.
  // Without one, the recipe is that of `from`, or else the default.
  std::optional<Recipe> recipe;

  // Each is a candidate, and the best is kept. The p-value accounts for them all.
  std::vector<std::string> decoders;
  size_t n_tried_before = 0;  // Other candidates that were tried on these recordings.
  std::vector<ClassRule> classes;
  std::vector<std::string> channels;
  std::vector<std::string> features;  // Such as "C3:12", for the candidates that take features.
  // They were picked from a map of all these trials, which would flatter the test of chance.
  bool are_features_picked_by_eye = false;
  std::string onsets;  // See with_onsets().
  std::optional<double> window_s;
  std::optional<double> hop_s;
  std::optional<double> skip_s;
  std::optional<double> decision_rate_hz;
  std::optional<double> epochs;
  std::optional<double> max_false_starts_per_min;
  bool adapts = true;

  // A model to start from. It fixes the signal and the decoder.
  std::shared_ptr<const Model> from;
  std::string from_name;  // For messages.
  Tune tune = Tune::kAll;
  uint64_t seed = 0;
};

// Its data holds the filtered recordings, and so is large.
struct Training {
  Dataset data;
  TrainSummary summary;
  // Among several candidates, whether it is the best so far.
  bool is_best = true;
};

struct Evaluation {
  Dataset data;
  CrossValidation cross_validation;
};

// Each function throws an InputError for a request that cannot be met. `progress` may throw too,
// which cancels the work.

// One valid recipe for each candidate. It reads no recording, so it returns at once.
std::vector<Recipe> candidate_recipes(const TrainingRequest& request);

// The data set of the best candidate.
Dataset load_training_data(const TrainingRequest& request,
                           const Progress& progress = ignore_progress);

// Cross-validates the best candidate.
Evaluation run_evaluation(const TrainingRequest& request,
                          const Progress& progress = ignore_progress);

// Trains the best candidate.
Training run_training(const TrainingRequest& request, const Progress& progress = ignore_progress);

// Trains every candidate in turn. The last that `is_best` is the model that run_training() gives. A
// candidate that fails is reported with its recipe and the message, and the others go on.
void train_each(const TrainingRequest& request, const Progress& progress,
                const std::function<void(const Training&)>& on_trained,
                const std::function<void(const Recipe&, const std::string&)>& on_failed);

}  // namespace ambula
