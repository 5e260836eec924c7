#include "ambula/control/signal_watch.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace ambula {
namespace {

constexpr double kMeanS = 0.3;  // The time constant of a channel's recent mean.
// However low the sampling rate, a channel is flat only after this many frames.
constexpr double kLeastFlatFrames = 8;

// Repeats are looked for at least this far back. With this many marks, that takes one every 5 ms.
constexpr double kMemoryS = 600;
constexpr uint64_t kMarks = 1 << 17;
// A fingerprint covers this many frames and changed values, which even a coarse converter does not
// repeat by chance within kRecentRepeatS.
constexpr uint64_t kRepeatedFrames = 8;
constexpr uint64_t kRepeatedValues = 64;
constexpr double kRecentRepeatS = 4;
// Minutes give chance far more tries, so a repeat from further back must go on for this long.
constexpr double kOldRepeatS = 0.1;

// From 0, a hash would stay 0 through values of 0, and so miss them.
constexpr uint64_t kFirstHash = 0x243F6A8885A308D3;

uint64_t mixed(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) * 0x9E3779B97F4A7C15;
  return hash ^ hash >> 32;
}

}  // namespace

SignalWatch::History::History(double rate_hz)
    : rate_hz_(rate_hz),
      stride_(1 + static_cast<uint64_t>(kMemoryS * rate_hz / kMarks)),
      steps_(kRepeatedValues),
      marks_(kMarks),
      newest_in_bucket_(kMarks) {}

void SignalWatch::History::forget() {
  n_forgotten_ = n_marks_;
  n_steps_ = next_match_by_ = 0;
  is_repeating_ = false;
}

// Returns nullopt until enough steps have come.
std::optional<uint64_t> SignalWatch::History::fingerprint() const {
  uint64_t hash = kFirstHash;
  size_t n_changed = 0;
  for (uint64_t n_covered = 1; n_covered <= n_steps_; ++n_covered) {
    const Step& step = steps_[(n_steps_ - n_covered) % kRepeatedValues];
    hash = mixed(hash, step.hash);
    n_changed += step.n_changed;
    if (n_covered >= kRepeatedFrames && n_changed >= kRepeatedValues) return hash;
  }
  return {};
}

std::optional<uint64_t> SignalWatch::History::n_marks_since(uint64_t fingerprint) const {
  for (uint64_t mark = newest_in_bucket_[fingerprint % kMarks];
       mark > n_forgotten_ && n_marks_ - mark < kMarks; mark = marks_[mark % kMarks].older) {
    if (marks_[mark % kMarks].fingerprint == fingerprint) return n_marks_ - mark;
  }
  return {};
}

// Every step is looked up, so a stream that repeats itself meets a mark at least once in a stride.
void SignalWatch::History::add(std::span<const float> frame, size_t n_changed, uint64_t n_held) {
  uint64_t hash = mixed(kFirstHash, n_held);
  for (const float sample : frame) hash = mixed(hash, std::bit_cast<uint32_t>(sample));
  steps_[n_steps_ % kRepeatedValues] = {hash, n_changed};
  ++n_steps_;
  const std::optional<uint64_t> current = fingerprint();
  if (!current) return;

  if (n_steps_ > next_match_by_) {
    first_match_ = n_steps_;
    is_repeating_ = false;
  }
  if (const auto age = n_marks_since(*current)) {
    next_match_by_ = n_steps_ + stride_;
    is_repeating_ |= *age * stride_ <= kRecentRepeatS * rate_hz_ ||
                     n_steps_ - first_match_ >= kOldRepeatS * rate_hz_;
  }
  if (n_steps_ % stride_ != 0) return;
  ++n_marks_;
  uint64_t& newest = newest_in_bucket_[*current % kMarks];
  marks_[n_marks_ % kMarks] = {*current, newest};
  newest = n_marks_;
}

SignalWatch::SignalWatch(std::vector<Channel> channels, const std::vector<bool>& strict)
    : channels_(std::move(channels)),
      rate_hz_(channels_[0].sampling_rate_hz),
      last_frame_(channels_.size(), NAN),
      history_(rate_hz_) {
  for (const bool is_strict : strict) tracks_.push_back({is_strict});
}

void SignalWatch::resume() { n_frames_ = 0; }

void SignalWatch::reset() {
  resume();
  std::ranges::fill(last_frame_, NAN);
  n_frozen_ = 0;
  history_.forget();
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

// A stalled amplifier holds its last sample, or sends its buffer again.
std::optional<SignalFault> SignalWatch::check_repeats(std::span<const float> frame) {
  size_t n_changed = 0;
  for (size_t c = 0; c < frame.size(); ++c) n_changed += frame[c] != last_frame_[c] ? 1 : 0;
  std::ranges::copy(frame, last_frame_.begin());
  if (n_changed > 0) history_.add(frame, n_changed, n_frozen_);
  n_frozen_ = n_changed > 0 ? 0 : n_frozen_ + 1;

  if (n_frozen_ > kFrozenS * rate_hz_ + 1) return SignalFault{Fault::kFlat};
  if (history_.is_repeating()) return SignalFault{Fault::kRepeated};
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
