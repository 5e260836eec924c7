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
  // This replaces `fit.from` for the motion stage.
  const Tensors* motion_from = nullptr;
  size_t max_folds = SIZE_MAX;  // See make_folds().
  // Each fold trains on this share of each class's training trials, and takes the earliest.
  double training_share = 1;
  // If not null, these saved weights are tested in every fold, and nothing is fitted.
  const Tensors* fixed = nullptr;
  // If true, CrossValidation::move_probabilities is filled. For a timed decoder it always is.
  bool predict_decisions = false;
  // If above 0, those probabilities are rescaled to match a decoder with this log_odds_spread().
  double log_odds_spread = 0;
  Progress progress = ignore_progress;
  // If it is set, this work runs once on one of the folds' threads, and begins before them.
  std::function<void()> beside_folds;
};

struct FoldScore {
  std::string held_out;  // This names the held-out runs or times, for the user.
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
  // These are the probabilities of wanting to move, [run][decision], each from the fold that held
  // the decision out. They are NaN where the loop is interrupted. The still runs come last.
  std::vector<std::vector<double>> move_probabilities;
  std::optional<Timing> timing;  // Only a timed decoder has it.
  std::vector<std::string> warnings;
  MotionStage<CrossValidation> motion;  // This is the result for Dataset::motion.
  // When several decoders were tried on the same recordings, the p-value in `validation` is
  // corrected for their number. The uncorrected one is set only after a correction.
  size_t n_tried = 1;
  std::optional<double> uncorrected_p_value;
  // These are the values of Decoder::steady_score(), laid out as `move_probabilities` is.
  std::vector<std::vector<double>> steady_scores;

  size_t n_windows() const;
};

// Describes an epoch of a network's training, for a progress bar.
std::string describe(const nn::Epoch& epoch);

// Fits a decoder for each fold of make_folds() and tests it on the held-out trials, in both stages.
// The p-value is from a permutation test over trials; see docs/models.md. Folds run on up to
// thread_limit() threads, and any of them may call `options.progress`. Throws an InputError if a
// fold lacks a class to train on, or if the decoder cannot be fitted or gives NaN for a trial.
CrossValidation cross_validate(const Dataset& data, const CrossValidationOptions& options = {});

}  // namespace ambula
