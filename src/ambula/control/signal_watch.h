#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "ambula/control/fault.h"
#include "ambula/core/signal.h"

namespace ambula {

struct SignalFault {
  Fault fault = Fault::kFlat;
  std::optional<size_t> channel;  // None if it concerns them all.
};

// Tells, sample by sample, whether a signal can be EEG at all. Only the constructor allocates.
class SignalWatch {
 public:
  static constexpr double kFrozenS = 0.1;  // Of all channels at once.
  static constexpr double kFlatS = 0.25;   // Of one.
  static constexpr float kFlatUv = 0.1F;
  static constexpr float kMaxSwingUv = 3000;  // From the channel's recent mean.

  // A channel that is not `strict` may be flat by itself, and swing by any amount.
  SignalWatch(std::vector<Channel> channels, const std::vector<bool>& strict);

  std::optional<SignalFault> push(std::span<const float> frame);
  void reset();
  // From now on this channel may hold 0 for ever, whatever its converter's limits.
  void excuse(size_t channel);

  // The last valid frame's largest distance from a channel's recent mean.
  float swing_uv() const { return swing_uv_; }

 private:
  struct Track {
    bool is_strict = false;
    float mean = 0;
    float level = 0;     // It has stayed near this,
    uint64_t since = 0;  // from this frame on.
  };

  std::optional<SignalFault> check_channels(std::span<const float> frame);
  std::optional<SignalFault> check_repeats(std::span<const float> frame);

  std::vector<Channel> channels_;
  std::vector<Track> tracks_;
  double rate_hz_;
  uint64_t n_frames_ = 0;
  float swing_uv_ = 0;
  std::vector<uint64_t> hashes_;     // A ring of the last frames'.
  std::vector<uint64_t> last_seen_;  // By hash, the number of a frame.
  uint64_t lag_ = 0;                 // The last `n_repeated_` frames equal those this much earlier.
  uint64_t n_repeated_ = 0;
  uint64_t n_frozen_ = 0;
};

// For a run that decodes nothing, and so can do with some bad electrodes: only an amplifier that is
// dead or repeats itself is a fault.
class CapWatch {
 public:
  // At least one channel is EEG.
  explicit CapWatch(std::span<const Channel> channels);

  FaultSet push(std::span<const float> frame);

 private:
  std::vector<Channel> channels_;
  std::vector<float> eeg_;  // 0 for other channels, and for invalid samples.
  SignalWatch watch_;
};

}  // namespace ambula
