// The interface to an amplifier, or to anything else that streams samples. To add one, implement
// Source and call register_source(), as examples/extend does.
#pragma once

#include <optional>
#include <vector>

#include "ambula/io/recording.h"
#include "ambula/simulation/simulated_person.h"

namespace ambula {

// What one pull delivers. Reuse it from pull to pull, so that its memory is reused too.
struct Arrival {
  Block block;                 // A source need set only `n_channels` and `samples`.
  std::vector<Event> markers;  // Onsets count from the block's first sample, and may be negative.
  size_t n_lost = 0;           // The number of samples that were lost just before this block.
  double age_s = 0;            // The age of the last sample by its time stamp, or 0 if it has none.
  // The sender's number for this block, or 0. Predictions that are published on ROS carry it.
  uint32_t number = 0;
  // What was added to the time stamps to bring them onto this machine's clock. It is usually 0.
  double clock_offset_s = 0;
  // The indices of the markers whose stamps were too far from the signal's to be believed. Their
  // onsets say only when they came.
  std::vector<size_t> undated_markers;
};

// What a user is told of an arrival with a `clock_offset_s`.
inline constexpr std::string_view kOtherClockNotice =
    "The stream's time stamps are on another clock, so its quickest sample counts as having no "
    "delay. "
    "A delay that is there from the start cannot be seen.";

enum class Pull {
  kSamples,  // The arrival holds new samples.
  kNothing,  // None came in time, and the caller may pull again.
  kEnded,    // The stream is over, as at the end of a file.
};

// What the person is asked to do, and whether the device walks them. Only the simulated person
// reacts to it.
struct Behaviour {
  std::optional<Imagery> imagery;  // If unset, they choose for themselves.
  bool is_walking = false;
  Act act = Act::kNone;
  bool is_arm_moved = false;
};

// A stream of samples. Only one thread at a time may use it. An implementation fills `info_` in its
// constructor, and does not change it afterwards.
class Source {
 public:
  virtual ~Source() = default;

  // Returns the channels, which all have one rate, and any warnings from opening the source.
  const RecordingInfo& info() const { return info_; }

  // Waits at most `timeout_s` for samples; 0 means not to wait. `arrival` is meaningful only if the
  // result is kSamples. Throws LinkLost (net/connection.h) if the stream breaks. Do not reconnect
  // instead, since the supervisor must learn of the loss.
  virtual Pull pull(Arrival& arrival, double timeout_s) = 0;
  // Tells a simulated source how to behave from the next pull on. Other sources ignore it.
  virtual void follow(const Behaviour& /*behaviour*/) {}

 protected:
  // Empties `arrival` and keeps its memory. Call it in pull() before adding samples.
  void clear(Arrival& arrival) const {
    arrival.block.n_channels = info_.channels.size();
    arrival.block.samples.clear();
    arrival.markers.clear();
    arrival.undated_markers.clear();
    arrival.n_lost = 0;
    arrival.age_s = 0;
    arrival.number = 0;
    arrival.clock_offset_s = 0;
  }

  RecordingInfo info_;
};

// For streams that number their blocks. Returns how many samples were lost between block `last` and
// block `number`, assuming blocks of equal size, and sets `last` to `number`.
inline size_t count_lost(std::optional<uint32_t>& last, uint32_t number, size_t n_block_samples) {
  const auto n_skipped = static_cast<int32_t>(number - last.value_or(number - 1) - 1);
  last = number;
  // A counter that goes back hides the loss, but still breaks the signal, so it counts as 1.
  return n_skipped >= 0 ? n_skipped * n_block_samples : 1;
}

// Returns the block size for a source that cuts its own blocks, which gives about 32 a second.
inline size_t usual_block_samples(double sampling_rate_hz) {
  return std::max(static_cast<size_t>(sampling_rate_hz / 32), size_t{1});
}

}  // namespace ambula
