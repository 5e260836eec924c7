// The control loop, for samples that the caller pushes and a Device of the caller's own:
//
//   Loop loop(model, channels, device, /*spans=*/{}, /*listener=*/{});
//   for (Block block; blocks.next(block);) loop.push(block);
//   const LoopSummary summary = loop.finish();
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "ambula/control/dose.h"
#include "ambula/control/self_paced_score.h"
#include "ambula/device/device.h"
#include "ambula/io/recording.h"
#include "ambula/loop/state.h"
#include "ambula/stats/duration_histogram.h"

namespace ambula {

// Is called on the thread that pushes, for each decision that is_news(). The reading's
// probabilities are valid only during the call.
using DecisionListener = std::function<void(const Decision&)>;

// A fault of the plausibility guard, which blocked the device from `time_s` on.
struct Implausibility {
  double time_s = 0;
  Doubt doubt;
  bool is_in_motion = false;  // The doubt's channels are those of the model for walking.
};

struct LoopSummary {
  SelfPacedScore control;
  // The time that each decision took to filter, decode and supervise.
  DurationHistogram decision_ms;
  size_t n_invalid_samples = 0;
  size_t n_artefacts = 0;                        // The number of decisions during an artefact.
  double end_s = 0;                              // The time at the end of the last sample.
  std::vector<Implausibility> implausibilities;  // Only the first hundred are kept.
  double gain = 1;                               // Decoding::gain() at the end.
  Dose dose;
  std::optional<FaultRecord> decoder_failure;  // The first of a lab's own decoder, if any.
};

// Turns samples into commands, with the same code as a live run. Its only clock
// is the count of samples, so block size changes nothing. Only one thread at a time may use it.
//
// It lacks the safeguards that a person in a device needs, for which there is LiveRun. It arms at
// once, does not limit a walk, does not notice late samples, and polls the device only at its
// readings. A bad signal stops the device only for as long as it lasts. A fault of the device
// disarms the loop for good.
class Loop {
 public:
  // `input` describes the channels of each block, and `device` must outlive this. `spans` say when
  // the person wanted to move or rest. They are used only for scoring, and may be empty, as may
  // `listener`. Throws InputError if the model does not fit `input`, or has no thresholds.
  Loop(const Model& model, std::span<const Channel> input, Device& device,
       std::vector<IntentSpan> spans, DecisionListener listener);
  ~Loop();
  Loop(Loop&&) noexcept;

  // Repeats what the live run that made `recording` did, by its events: switching adaptation off,
  // changing the integrator's speed, leaving out channels, and switching between the models for
  // standing and walking. Without such switches, the device's state chooses the model. With that
  // run's own model it also repeats each change of thresholds, and stands wherever the decoder was
  // not in control, as during a pause. Call it once, before the first push().
  void follow_switches(const RecordingInfo& recording);

  // Replaces a failed channel by a prediction from the others. Throws InputError if the model does
  // not use the channel or cannot do without it.
  void leave_out(const std::string& channel);

  // Decodes a block, and sends the commands that follow from it. A block that starts a segment
  // stops the device, and restarts filters and evidence. It does not allocate, except where a live
  // run left out a channel.
  void push(const Block& block);
  // Disarms, sends STOP to a moving device, and returns the results. It does not wait for the
  // device to stand, and the listener is not told of that STOP. Call it once, after the last
  // push().
  LoopSummary finish();

  const WindowStream& stream() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ambula
