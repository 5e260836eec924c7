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

// Says whether the person stopped a device that walked them, in the held-out trials of a walking
// calibration.
struct StopTest {
  size_t n_rests = 0;
  size_t n_stopped = 0;  // The rests that led to STOP in time.
  size_t n_walks = 0;
  size_t n_held = 0;  // The trials of imagery that did not.
  bool has_passed = false;
};

// The time that a lab's own decoder takes for a decision, on this computer.
struct DecisionTime {
  double median_s = 0;
  double slow_s = 0;   // One decision in twenty takes longer.
  double rate_hz = 0;  // The decisions a second that the model needs.
  bool keeps_up = false;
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
  std::optional<StopTest> stop_test;          // It is set if there was a walking calibration.
  std::optional<DecisionTime> decision_time;  // It is set if the model holds code.
};

// Fits the decoder on all the data, and the integrator and the thresholds on held-out predictions.
// The model's recipe has the window and the integrator that were chosen. Throws an InputError if
// the recipe has offline filters, or as cross_validate() does, whose threading it shares. Most
// programs should call run_training(), which also checks `from` and corrects for several tries.
TrainSummary train(const Dataset& data, const TrainOptions& options = {});

}  // namespace ambula
