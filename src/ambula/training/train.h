#pragma once

#include <optional>

#include "ambula/model/model.h"
#include "ambula/training/budget.h"
#include "ambula/training/cross_validate.h"

namespace ambula {

struct TrainOptions {
  // This is the model whose weights `fit.from` points to, or null. The new model inherits its list
  // of training files.
  const Model* from = nullptr;
  FitOptions fit;
  Progress progress = ignore_progress;
};

struct TrainSummary {
  Model model;
  CrossValidation cross_validation;
  // This is not set for a model without `rest`, with a motion stage, or with a timed decoder whose
  // thresholds were rehearsed.
  std::optional<ExpectedControl> expected_control;
  double fit_seconds = 0;  // This is the time to fit the final decoders, without cross-validation.
  // These describe the training of the final network. They are 0 if none was trained.
  size_t n_epochs = 0;
  double windows_per_second = 0;
  // After a warm start, this says how well the earlier model told the new trials apart.
  std::optional<double> warm_start_auc;
};

// Fits the decoder on all the data, and the integrator and the thresholds on held-out predictions.
// The model's recipe has the window and the integrator that were chosen. Throws an InputError if
// the recipe has offline filters, or as cross_validate() does, whose threading it shares. Most
// programs should call run_training(), which also checks `from` and corrects for several tries.
TrainSummary train(const Dataset& data, const TrainOptions& options = {});

}  // namespace ambula
