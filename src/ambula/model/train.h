#pragma once

#include <optional>

#include "ambula/control/self_paced_score.h"
#include "ambula/model/cross_validate.h"
#include "ambula/model/model.h"

namespace ambula {

struct TrainOptions {
  const Model* from =
      nullptr;  // The model of `fit.from`, whose training files the new one inherits.
  FitOptions fit;
  Progress progress = ignore_progress;
};

struct TrainSummary {
  Model model;
  CrossValidation cross_validation;
  std::optional<SelfPacedScore> expected_control;  // ThresholdFit::score.
  double fit_seconds = 0;                          // Of the final decoder alone.
  // Of a final network that was trained; else 0.
  size_t n_epochs = 0;
  double windows_per_second = 0;
};

// Cross-validates, fits the thresholds on the held-out predictions, then the decoder on all data.
TrainSummary train(const Dataset& data, const TrainOptions& options = {});

}  // namespace ambula
