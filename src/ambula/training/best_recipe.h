// Which of several recipes to keep.
#pragma once

#include <utility>

#include "ambula/dataset/dataset.h"

namespace ambula {

struct CandidateScore {
  bool is_above_chance = false;  // In every stage, as one of so many candidates.
  double balanced_accuracy = 0;

  // A model that may move a device beats one that may not. Otherwise the more accurate one wins.
  bool beats(const CandidateScore& other) const {
    return std::pair(is_above_chance, balanced_accuracy) >
           std::pair(other.is_above_chance, other.balanced_accuracy);
  }
};

// Cross-validates the recipe of `data`.
CandidateScore score_candidate(const Dataset& data, size_t n_candidates, const FitOptions& fit,
                               const Progress& progress);

// The data set of the best recipe, or of the first among equals. With several recipes, its warnings
// give each one's accuracy.
Dataset load_best(std::span<const NamedRecording> recordings, std::span<const Recipe> recipes,
                  const FitOptions& fit, const Progress& progress,
                  std::optional<double> sampling_rate_hz);

}  // namespace ambula
