// Where live samples come from.
#pragma once

#include <optional>
#include <vector>

#include "ambula/io/recording.h"
#include "ambula/simulation/simulated_person.h"

namespace ambula {

struct Arrival {
  Block block;
  std::vector<Event> markers;  // Onsets count from the block's first sample, and may be negative.
  size_t n_lost = 0;           // Just before the block.
  double age_s = 0;            // Of its last sample, if the stream has time stamps.
  uint32_t number = 0;  // The sender's count of its blocks, for those that are answered by it.
};

enum class Pull { kSamples, kNothing, kEnded };

// What a person is asked and feels. Only the simulated one heeds it.
struct Behaviour {
  std::optional<Imagery> imagery;  // None leaves it to them.
  bool is_walking = false;
  Act act = Act::kNone;
};

// For one thread at a time.
class Source {
 public:
  virtual ~Source() = default;

  // Its channels, all at one rate, and warnings.
  const RecordingInfo& info() const { return info_; }

  // Refills `arrival`, after waiting at most `timeout_s`. Throws LinkLost.
  virtual Pull pull(Arrival& arrival, double timeout_s) = 0;
  virtual void follow(const Behaviour& /*behaviour*/) {}

 protected:
  // Empties `arrival` for a pull, and keeps its memory.
  void clear(Arrival& arrival) const {
    arrival.block.n_channels = info_.channels.size();
    arrival.block.samples.clear();
    arrival.markers.clear();
    arrival.n_lost = 0;
    arrival.age_s = 0;
    arrival.number = 0;
  }

  RecordingInfo info_;
};

// For streams that count their blocks: the samples lost before block `number`. Moves `last` on.
inline size_t count_lost(std::optional<uint32_t>& last, uint32_t number, size_t n_block_samples) {
  const auto n_skipped = static_cast<int32_t>(number - last.value_or(number - 1) - 1);
  last = number;
  // A counter that goes back has lost nothing that can be counted, and still breaks the signal.
  return n_skipped >= 0 ? n_skipped * n_block_samples : 1;
}

// For sources that make their own blocks: 32 a second.
inline size_t usual_block_samples(double sampling_rate_hz) {
  return std::max(static_cast<size_t>(sampling_rate_hz / 32), size_t{1});
}

}  // namespace ambula
