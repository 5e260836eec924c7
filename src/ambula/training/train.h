#pragma once

#include <optional>

#include "ambula/model/model.h"
#include "ambula/training/budget.h"
#include "ambula/training/cross_validate.h"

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
  std::optional<ExpectedControl> expected_control;
  double fit_seconds = 0;  // Of the final decoder alone.
  // Of a final network that was trained; else 0.
  size_t n_epochs = 0;
  double windows_per_second = 0;
  // After a warm start: how well the earlier model told today's trials apart.
  std::optional<double> warm_start_auc;
};

// Fits the decoder on all data, and the policy of control on held-out predictions. The model's
// recipe has the window and the integrator that were chosen.
TrainSummary train(const Dataset& data, const TrainOptions& options = {});

}  // namespace ambula
