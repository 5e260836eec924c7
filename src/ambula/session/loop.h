#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "ambula/control/self_paced_score.h"
#include "ambula/device/controller.h"
#include "ambula/model/model.h"
#include "ambula/model/window_stream.h"
#include "ambula/stats/duration_histogram.h"

namespace ambula {

struct Decision {
  double time_s = 0;  // The end of the window.
  // Empty for a STOP that no window led to: invalid samples or a gap.
  std::span<const double> probabilities;
  ControlStep step;
};

using DecisionListener = std::function<void(const Decision&)>;

struct LoopSummary {
  SelfPacedScore control;
  DurationHistogram decision_ms;  // Filtering the new samples, decoding and supervising.
  size_t n_invalid_samples = 0;
  double end_s = 0;
};

// Samples in, commands out. The spans reach the scorer alone.
class Loop {
 public:
  // An InputError if the model does not fit `input`. `device` must outlive this.
  Loop(const Model& model, std::span<const Channel> input, Device& device,
       std::vector<IntentSpan> spans, DecisionListener listener);

  // Does not allocate.
  void push(const Block& block);
  // Stops the device. That STOP is not a decision, so the listener does not hear of it.
  LoopSummary finish();

  const WindowStream& stream() const { return stream_; }

 private:
  void decide(const StreamStep& step);
  void interrupt(double time_s);
  void report(const Decision& decision);

  WindowStream stream_;
  std::unique_ptr<Decoder> decoder_;
  Controller controller_;
  size_t rest_class_;
  std::vector<double> probabilities_;
  SelfPacedScorer scorer_;
  DecisionListener listener_;
  LoopSummary summary_;
  double busy_ms_ = 0;  // In earlier blocks, since the last decision was due.
};

}  // namespace ambula
