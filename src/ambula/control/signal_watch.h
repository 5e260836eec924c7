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
  std::optional<size_t> channel;  // Unset if the fault concerns all channels.
};

// Checks each sample for a signal that is not finite, railed, flat or repeated. A frame is one
// sample of every channel, in microvolts. Only the constructor allocates.
class SignalWatch {
 public:
  // The signal is flat if all channels are unchanged for kFrozenS, or if one stays within kFlatUv
  // for kFlatS.
  static constexpr double kFrozenS = 0.1;
  static constexpr double kFlatS = 0.25;
  static constexpr float kFlatUv = 0.1F;
  // A sample that is further than this from its channel's recent mean counts as railed.
  static constexpr float kMaxSwingUv = 3000;

  // `strict` has an entry for each channel, of which there is at least one. A channel that is not
  // strict may be flat by itself, and swing by any amount.
  SignalWatch(std::vector<Channel> channels, const std::vector<bool>& strict);

  std::optional<SignalFault> push(std::span<const float> frame);  // Returns nullopt if sound.
  void reset();
  // Stops checking a channel that was left out, so that it may hold 0 for ever, whatever its
  // converter's limits.
  void excuse(size_t channel);

  // Returns the largest distance of any channel from its recent mean, in the last valid frame.
  float swing_uv() const { return swing_uv_; }

 private:
  struct Track {
    bool is_strict = false;
    float mean = 0;
    float level = 0;     // The channel has stayed within kFlatUv of this value.
    uint64_t since = 0;  // The frame at which `level` was set.
  };

  std::optional<SignalFault> check_channels(std::span<const float> frame);
  std::optional<SignalFault> check_repeats(std::span<const float> frame);

  std::vector<Channel> channels_;
  std::vector<Track> tracks_;
  double rate_hz_;
  uint64_t n_frames_ = 0;
  float swing_uv_ = 0;
  std::vector<uint64_t> hashes_;     // A ring buffer of the last frames' hashes.
  std::vector<uint64_t> last_seen_;  // Maps a hash to the last frame that had it.
  uint64_t lag_ = 0;  // The last `n_repeated_` frames equal those `lag_` frames earlier.
  uint64_t n_repeated_ = 0;
  uint64_t n_frozen_ = 0;
};

// Watches the signal of a run without a model, which can tolerate some bad electrodes. Only an
// amplifier that is dead on every EEG channel, or repeats itself, is a fault.
class CapWatch {
 public:
  // At least one channel must be EEG.
  explicit CapWatch(std::span<const Channel> channels);

  FaultSet push(std::span<const float> frame);

 private:
  std::vector<Channel> channels_;
  // The frame, with 0 for invalid samples and for channels that are not EEG.
  std::vector<float> eeg_;
  SignalWatch watch_;
};

}  // namespace ambula
