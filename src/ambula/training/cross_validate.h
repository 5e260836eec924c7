#pragma once

#include <string>
#include <vector>

#include "ambula/core/progress.h"
#include "ambula/dataset/dataset.h"
#include "ambula/model/validation.h"
#include "ambula/training/timing.h"

namespace ambula {

struct CrossValidationOptions {
  FitOptions fit;
  const Tensors* motion_from = nullptr;  // As `fit.from`, for the second model.
  size_t max_folds = SIZE_MAX;
  double training_share = 1;  // Of each class's trials in a fold, the earliest.
  // What a decoder saved, to be tested in every fold in place of a fitted one.
  const Tensors* fixed = nullptr;
  bool predict_decisions = false;  // Fills CrossValidation::move_probabilities.
  double log_odds_spread = 0;      // If above 0, those are scaled to a decoder that has this one.
  Progress progress = ignore_progress;
};

struct FoldScore {
  std::string held_out;
  size_t n_trials = 0;
  size_t n_windows = 0;
  double balanced_accuracy = 0;
  double auc = 0;
  double f1 = 0;
};

struct CrossValidation {
  Validation validation;
  double window_s = 0;
  std::vector<FoldScore> folds;
  // [run][decision], each from the fold that held it out. NaN where the loop is interrupted. The
  // still runs come last.
  std::vector<std::vector<double>> move_probabilities;
  std::optional<Timing> timing;  // Of a timed decoder.
  std::vector<std::string> warnings;
  MotionStage<CrossValidation> motion;  // That of Dataset::motion.
  // See tries.h. The uncorrected p-value is set once `validation` holds another.
  size_t n_tried = 1;
  std::optional<double> uncorrected_p_value;
  std::vector<std::vector<double>> steady_scores;  // Laid out as `move_probabilities`.

  size_t n_windows() const;
};

// For a progress bar.
std::string describe(const nn::Epoch& epoch);

CrossValidation cross_validate(const Dataset& data, const CrossValidationOptions& options = {});

}  // namespace ambula
