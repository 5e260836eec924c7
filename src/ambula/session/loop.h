#pragma once

#include <functional>
#include <span>
#include <vector>

#include "ambula/control/self_paced_score.h"
#include "ambula/device/supervised_device.h"
#include "ambula/io/recording.h"
#include "ambula/model/decoding.h"
#include "ambula/stats/duration_histogram.h"

namespace ambula {

struct Decision {
  Reading reading;  // Without probabilities for a STOP that no window led to.
  Command command = Command::kNone;
  DeviceState device_state = DeviceState::kStanding;  // After the command.

  bool is_news() const { return !reading.probabilities.empty() || command != Command::kNone; }
};

using DecisionListener = std::function<void(const Decision&)>;

// The plausibility guard held the device from this time on.
struct Implausibility {
  double time_s = 0;
  Doubt doubt;
  bool is_in_motion = false;  // Its channels are those of the motion model.
};

struct LoopSummary {
  SelfPacedScore control;
  DurationHistogram decision_ms;  // Filtering the new samples, decoding and supervising.
  size_t n_invalid_samples = 0;
  size_t n_artefacts = 0;  // Decisions during one.
  double end_s = 0;
  std::vector<Implausibility> implausibilities;  // The first hundred.
  double gain = 1;                               // Decoding::gain() at the end.
};

// Says that the signal was divided by a gain, unless that is 1.
std::optional<std::string> describe_gain(double gain);

// The loop without clocks or an operator: samples in, commands out. A bad signal stops the device
// and does not latch. The spans reach the scorer alone.
class Loop {
 public:
  // An InputError if the model does not fit `input`. `device` must outlive this.
  Loop(const Model& model, std::span<const Channel> input, Device& device,
       std::vector<IntentSpan> spans, DecisionListener listener);

  // Adapts only if a live run did, and changes speed where it did. Likewise switches between a
  // model's two states, and then not by the simulated device.
  void follow_switches(const RecordingInfo& recording);

  // Goes on without a channel, as Decoding::leave_out().
  void leave_out(const std::string& channel) { decoding_.leave_out(channel); }

  // Does not allocate, save where a live run left out a channel.
  void push(const Block& block);
  // Stops the device. That STOP is not a decision, so the listener does not hear of it.
  LoopSummary finish();

  const WindowStream& stream() const { return decoding_.stream(); }

 private:
  void act(const Reading& reading);

  Decoding decoding_;
  SupervisedDevice device_;
  SelfPacedScorer scorer_;
  DecisionListener listener_;
  LoopSummary summary_;
  std::vector<std::pair<size_t, bool>> switches_;  // The sample, and whether to the motion model.
  size_t n_switched_ = 0;
  std::vector<std::pair<size_t, double>> speeds_;  // Likewise.
  size_t n_speeds_set_ = 0;
  std::vector<std::pair<size_t, std::string>> failures_;  // The sample, and the channel left out.
  size_t n_left_out_ = 0;
  bool was_implausible_ = false;
  size_t n_samples_ = 0;
  double busy_s_ = 0;  // In earlier blocks, since the last decision was due.
};

}  // namespace ambula
