// Scores therapy's trials with a lab's own classifier, which it fits anew between them. The checks
// of the signal, the looks and the rule for the threshold stay Ambula's.
#pragma once

#include <future>

#include "ambula/decode/decoder.h"
#include "ambula/therapy/therapy_model.h"

namespace ambula {

// Returns the decoder for CuedOptions, from a name such as "python:FILE.py", and starts its
// process. Throws an InputError for any other name, or if the code is not allowed or fails.
DecoderSpec open_lab_decoder(const std::string& name, bool is_real_time);

// One thread at a time may use it.
class LabScorer {
 public:
  explicit LabScorer(DecoderSpec spec) : spec_(std::move(spec)) {}

  // Fits on another thread. `shape` is that of therapy's windows.
  void begin_fit(const TherapyModel& model, const WindowShape& shape);
  bool is_busy() const;

  // Waits for the fit, and gives `detector` the threshold for this classifier's scores.
  void begin_trial(Detector& detector);
  // Returns the mean log odds of the trial's windows so far, or 0 if there is no classifier yet.
  // Throws a DecoderFailure if the classifier fails, or its fit did.
  double look(Window window);
  const LabLesson& lesson() const { return lesson_; }

 private:
  std::vector<float> on_present_channels(const LabWindow& window) const;
  bool has_present_channels(const LabWindow& window) const;

  DecoderSpec spec_;  // Its shape is that of the classifier's windows.
  WindowShape given_shape_;
  size_t step_ = 1;  // The classifier gets one sample in this many.
  size_t n_model_channels_ = 0;
  std::vector<size_t> places_;  // Of the present channels, among the model's.
  Detector judge_;              // Only its threshold and its score of rest are set.
  std::shared_future<std::shared_ptr<Decoder>> fitted_;  // It is null with too few examples.
  LabLesson lesson_;
  size_t n_looks_ = 0;
  double sum_ = 0;
};

}  // namespace ambula
