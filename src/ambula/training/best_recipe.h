// Chooses the best of several candidate recipes by cross-validation.
#pragma once

#include <utility>

#include "ambula/dataset/dataset.h"

namespace ambula {

struct CandidateScore {
  // True if every stage is above chance, after correcting for the number of candidates.
  bool is_above_chance = false;
  double balanced_accuracy = 0;  // This is the static stage's.

  // A candidate that is above chance, and so may move a device, beats one that is not. Otherwise
  // the more accurate one wins.
  bool beats(const CandidateScore& other) const {
    return std::pair(is_above_chance, balanced_accuracy) >
           std::pair(other.is_above_chance, other.balanced_accuracy);
  }
};

// Cross-validates the recipe of `data`, as one of `n_candidates` that are compared.
CandidateScore score_candidate(const Dataset& data, size_t n_candidates, const FitOptions& fit,
                               const Progress& progress);

// Returns the data set of the best recipe, or of the first among equals. A single recipe is not
// cross-validated. With several, a warning in the result gives each one's accuracy. Throws an
// InputError as load_dataset() does, or if `fit.from` is set and there are several recipes.
Dataset load_best(std::span<const NamedRecording> recordings, std::span<const Recipe> recipes,
                  const FitOptions& fit, const Progress& progress,
                  std::optional<double> sampling_rate_hz,
                  KeptFrames kept_frames = KeptFrames::kAll);

}  // namespace ambula
