#pragma once

#include <deque>
#include <functional>

#include "ambula/loop/changes.h"
#include "ambula/loop/shared_controller.h"
#include "ambula/loop/signal_chain.h"

namespace ambula {

// Takes the samples of a live run or a replay through the signal chain and the controller, one at a
// time, and applies each change between two of them. One thread at a time may use it.
class SampleLoop {
 public:
  // Is called for each reading, once its command has been sent.
  using ReadingListener = std::function<void(const Reading&)>;

  // `controller` must outlive this. See SignalChain for the other arguments.
  SampleLoop(SharedController& controller, const Model* model, const Protocol* protocol,
             std::span<const Channel> channels, ReadingListener listener,
             std::unique_ptr<CuedDecoding> cued = {});

  // In a replay it does not allocate, except to leave out a channel.
  void push(const Block& block);
  // Asks for STOP, and restarts the filters and the evidence. The next sample begins at `onset_s`.
  void begin_segment(double onset_s);
  // Does so without a gap in time, and records it, so that a replay or a training does the same.
  void start_afresh();
  // Call it after start_afresh() for a new connection, which may play a recording from its start.
  void forget_samples() { chain_.forget_samples(time_s()); }

  // Applies a change from the next sample on, and records it. Throws InputError, and changes
  // nothing, if a channel cannot be left out.
  void change(const Change& change);
  // Gives a replay the changes that its live run recorded. Call it before the first push().
  void repeat(RecordedChanges changes);
  void apply_due_changes();
  // Makes a run of therapy a sham. Call it before the first push().
  void show_instead(std::vector<ShownTrial> trials) { chain_.sham().emplace(std::move(trials)); }
  // Holds the enabling switch for `lifetime_s`, once the samples have reached `time_s`.
  void hold_switch_at(double time_s, double lifetime_s);
  void forget_switch_holds() { switch_holds_.clear(); }

  size_t n_samples() const { return n_samples_; }
  double time_s() const { return segment_onset_s_ + (n_samples_ - segment_first_) / rate_hz_; }
  const std::optional<Decoding>& decoding() const { return chain_.decoding(); }
  CuedDecoding* cued() { return chain_.cued(); }

 private:
  void take_frame(std::span<const float> frame);
  void step(input::Sample sample);
  void apply(const Change& change);
  void pass_on_cues();

  SharedController& controller_;
  SignalChain chain_;
  ReadingListener listener_;
  double rate_hz_;
  bool is_live_;
  size_t n_samples_ = 0;
  double segment_onset_s_ = 0;
  size_t segment_first_ = 0;  // The index of the segment's first sample.

  // Whether the device's state chooses between a model's two stages. Recorded changes overrule it.
  bool follows_device_;
  std::optional<bool> is_stage_moving_;
  bool is_device_moving_ = false;
  // A replay has these two in place of arming and a protocol.
  bool is_in_control_ = true;
  bool has_short_walks_;
  bool is_rest_overdue_ = false;
  bool finds_rest_itself_ = true;  // Recorded changes overrule that too.
  CueState cue_;                   // As the protocol last gave it.
  CueState told_cue_;              // As the decoder knows it.
  std::vector<DueChange> due_;
  size_t n_applied_ = 0;
  std::deque<std::pair<double, double>> switch_holds_;
};

}  // namespace ambula
