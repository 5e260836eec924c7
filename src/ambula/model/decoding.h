// From samples to a request to start or stop. Replay and live runs share it, and what it gives
// depends on the samples alone.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "ambula/control/intention.h"
#include "ambula/model/model.h"
#include "ambula/model/window_stream.h"

namespace ambula {

struct Reading {
  double time_s = 0;  // The end of the window.
  // Empty while there is no valid window. Valid until the next reading.
  std::span<const double> probabilities;
  double move_probability = 0;
  double evidence = 0;
  Command request = Command::kStop;  // Always STOP for a model without thresholds.
  bool has_artefact = false;
  FaultSet faults;
  std::string_view channel;  // The one at fault, if it is one.
};

class Decoding {
 public:
  // An InputError if the model does not fit `input`.
  Decoding(const Model& model, std::span<const Channel> input);

  // Gives a reading for each decision that is due, and for each invalid sample. Does not allocate.
  template <typename OnReading>
  void push(std::span<const float> frame, const OnReading& on_reading) {
    stream_.push(frame, [&](const StreamStep& step) {
      if (!step.is_valid || step.is_decision_due) on_reading(read(step));
    });
  }

  // Filters and evidence start afresh.
  void start_segment(double onset_s);

  Intention& intention() { return intention_; }
  const WindowStream& stream() const { return stream_; }
  size_t n_invalid_samples() const { return n_invalid_samples_; }

 private:
  Reading read(const StreamStep& step);
  bool predict(Window window);

  SignalLimits limits_;
  WindowStream stream_;
  std::unique_ptr<Decoder> decoder_;
  bool can_control_;
  Intention intention_;
  std::vector<double> probabilities_;
  size_t n_invalid_samples_ = 0;
};

// Refuses a model that cannot start and stop a device.
void require_thresholds(const Model& model);

}  // namespace ambula
