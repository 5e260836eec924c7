#include "ambula/control/signal_watch.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace ambula {
namespace {

constexpr double kMeanS = 0.3;  // The time constant of a channel's recent mean.
// Repeats are looked for this far back, but in no more than kMaxMemoryFrames.
constexpr double kMemoryS = 4;
constexpr double kMaxMemoryFrames = 1 << 18;
// However low the sampling rate, a channel is flat only after this many frames.
constexpr double kLeastFlatFrames = 8;
// A repeat needs this many frames and values, which even a coarse converter does not repeat by
// chance.
constexpr uint64_t kRepeatedFrames = 8;
constexpr uint64_t kRepeatedValues = 64;

uint64_t hash_of(std::span<const float> frame) {
  uint64_t hash = 0;
  for (const float sample : frame)
    hash = (std::rotl(hash, 23) ^ std::bit_cast<uint32_t>(sample)) * 0x9E3779B97F4A7C15;
  return hash ^ hash >> 32;
}

}  // namespace

SignalWatch::SignalWatch(std::vector<Channel> channels, const std::vector<bool>& strict)
    : channels_(std::move(channels)),
      rate_hz_(channels_[0].sampling_rate_hz),
      hashes_(std::bit_ceil(
          static_cast<size_t>(std::clamp(kMemoryS * rate_hz_, 2.0, kMaxMemoryFrames)))),
      last_seen_(4 * hashes_.size()) {
  for (const bool is_strict : strict) tracks_.push_back({is_strict});
}

void SignalWatch::reset() {
  n_frames_ = lag_ = n_repeated_ = n_frozen_ = 0;
  std::ranges::fill(last_seen_, 0);
}

void SignalWatch::excuse(size_t channel) {
  channels_[channel] = {};
  tracks_[channel].is_strict = false;
}

std::optional<SignalFault> SignalWatch::push(std::span<const float> frame) {
  for (size_t c = 0; c < frame.size(); ++c) {
    if (!channels_[c].is_valid(frame[c]))
      return SignalFault{std::isfinite(frame[c]) ? Fault::kRailed : Fault::kNotFinite, c};
  }
  const auto in_one = check_channels(frame);
  const auto in_all = check_repeats(frame);
  ++n_frames_;
  return in_one ? in_one : in_all;
}

std::optional<SignalFault> SignalWatch::check_channels(std::span<const float> frame) {
  const auto step = static_cast<float>(std::min(1 / (kMeanS * rate_hz_), 1.0));
  const auto n_flat = static_cast<uint64_t>(std::max(kFlatS * rate_hz_, kLeastFlatFrames));
  std::optional<SignalFault> found;
  float largest_uv = 0;
  for (size_t c = 0; c < frame.size(); ++c) {
    Track& track = tracks_[c];
    const float sample = frame[c];
    if (n_frames_ == 0) track = {track.is_strict, sample, sample, 0};
    const float swing_uv = std::abs(sample - track.mean);
    largest_uv = std::max(largest_uv, swing_uv);
    // After a jump the mean follows at once, so that one absurd sample does not linger in it.
    track.mean = swing_uv > kMaxSwingUv ? sample : track.mean + step * (sample - track.mean);
    if (std::abs(sample - track.level) > kFlatUv) {
      track.level = sample;
      track.since = n_frames_;
    }
    if (track.is_strict && swing_uv > kMaxSwingUv) found = {Fault::kRailed, c};
    if (track.is_strict && n_frames_ - track.since >= n_flat) found = {Fault::kFlat, c};
  }
  swing_uv_ = largest_uv;
  return found;
}

// A stalled amplifier holds its last sample, or sends its last buffer again.
std::optional<SignalFault> SignalWatch::check_repeats(std::span<const float> frame) {
  const uint64_t hash = hash_of(frame);
  const auto equals_earlier = [&](uint64_t lag) {
    return lag > 0 && lag <= std::min<uint64_t>(n_frames_, hashes_.size()) &&
           hashes_[(n_frames_ - lag) & (hashes_.size() - 1)] == hash;
  };
  n_frozen_ = equals_earlier(1) ? n_frozen_ + 1 : 0;
  const uint64_t seen = std::exchange(last_seen_[hash & (last_seen_.size() - 1)], n_frames_);
  if (!equals_earlier(lag_)) {
    lag_ = n_frames_ - seen;
    n_repeated_ = 0;
  }
  n_repeated_ += equals_earlier(lag_) && n_frozen_ == 0 ? 1 : 0;
  hashes_[n_frames_ & (hashes_.size() - 1)] = hash;

  if (n_frozen_ > kFrozenS * rate_hz_ + 1) return SignalFault{Fault::kFlat};
  if (n_repeated_ >= kRepeatedFrames && n_repeated_ * frame.size() >= kRepeatedValues)
    return SignalFault{Fault::kRepeated};
  return {};
}

CapWatch::CapWatch(std::span<const Channel> channels)
    : channels_(channels.begin(), channels.end()),
      eeg_(channels.size()),
      watch_(
          std::vector(channels.size(), Channel{.sampling_rate_hz = channels[0].sampling_rate_hz}),
          std::vector(channels.size(), false)) {}

FaultSet CapWatch::push(std::span<const float> frame) {
  for (size_t c = 0; c < frame.size(); ++c)
    eeg_[c] =
        channels_[c].kind == ChannelKind::kEeg && channels_[c].is_valid(frame[c]) ? frame[c] : 0;
  const auto found = watch_.push(eeg_);
  return found ? found->fault : FaultSet();
}

}  // namespace ambula
