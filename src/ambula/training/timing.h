#pragma once

#include <optional>

#include "ambula/dataset/dataset.h"
#include "ambula/decode/readiness_score.h"

namespace ambula {

// How a detector of intention did around each movement, and everywhere else.
struct Timing {
  DetectionCurve curve{};
  double score = 0;
  std::optional<double> detection_s;  // From the onset.
  size_t n_movements = 0;
  // A trigger is five decisions in a row for moving, at least a second after the last one. It is
  // right from 0.75 s before a movement's onset to 0.25 s after.
  size_t n_detected = 0;
  size_t n_false_triggers = 0;
  double false_triggers_per_min = 0;  // Of the whole recordings.
};

// From CrossValidation::move_probabilities.
Timing score_timing(const Dataset& data, std::span<const std::vector<double>> move_probabilities);

}  // namespace ambula
