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
  // Begins another stream.
  void reset();
  // Goes on with the same stream after a break. Samples from before it still count as repeats.
  void resume();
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

  // Remembers at least ten minutes of frames in 3 MB, as the fingerprints of short runs of them.
  class History {
   public:
    explicit History(double rate_hz);

    // Takes a frame in which `n_changed` values are new, after the last was held for `n_held` more.
    void add(std::span<const float> frame, size_t n_changed, uint64_t n_held);
    bool is_repeating() const { return is_repeating_; }
    void forget();

   private:
    struct Step {
      uint64_t hash = 0;
      size_t n_changed = 0;
    };
    // Marks are numbered from 1. Those of one bucket form a list, from the newest to the oldest.
    struct Mark {
      uint64_t fingerprint = 0;
      uint64_t older = 0;
    };

    std::optional<uint64_t> fingerprint() const;
    std::optional<uint64_t> n_marks_since(uint64_t fingerprint) const;

    double rate_hz_;
    uint64_t stride_;          // One step in this many leaves a mark.
    std::vector<Step> steps_;  // This and `marks_` are ring buffers.
    std::vector<Mark> marks_;
    std::vector<uint64_t> newest_in_bucket_;
    uint64_t n_steps_ = 0;
    uint64_t n_marks_ = 0;
    uint64_t n_forgotten_ = 0;
    uint64_t first_match_ = 0;  // Steps have matched marks from this one until `next_match_by_`.
    uint64_t next_match_by_ = 0;
    bool is_repeating_ = false;
  };

  std::optional<SignalFault> check_channels(std::span<const float> frame);
  std::optional<SignalFault> check_repeats(std::span<const float> frame);

  std::vector<Channel> channels_;
  std::vector<Track> tracks_;
  double rate_hz_;
  uint64_t n_frames_ = 0;
  float swing_uv_ = 0;
  std::vector<float> last_frame_;
  uint64_t n_frozen_ = 0;
  History history_;
};

// Watches the signal of a run without a model, which can tolerate some bad electrodes. Only an
// amplifier that is dead on every EEG channel, or repeats itself, is a fault.
class CapWatch {
 public:
  // At least one channel must be EEG.
  explicit CapWatch(std::span<const Channel> channels);

  FaultSet push(std::span<const float> frame);
  void reset() { watch_.reset(); }

 private:
  std::vector<Channel> channels_;
  // The frame, with 0 for invalid samples and for channels that are not EEG.
  std::vector<float> eeg_;
  SignalWatch watch_;
};

}  // namespace ambula
