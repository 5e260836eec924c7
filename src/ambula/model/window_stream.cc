#include "ambula/model/window_stream.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"

namespace ambula {
namespace {

// Files state rates as ratios of rounded numbers, so rates within this fraction count as equal.
constexpr double kRateTolerance = 1e-6;

std::vector<Channel> select(std::span<const Channel> input, std::span<const size_t> picks) {
  std::vector<Channel> channels;
  for (const size_t pick : picks) channels.push_back(input[pick]);
  return channels;
}

// Returns the indices in `input` of the recipe's channels, and then of any others the EOG needs.
std::vector<size_t> picks_of(const Recipe& recipe, std::span<const Channel> input) {
  std::vector<size_t> picks = find_channels(input, recipe.signal.channels);
  for (const std::vector<std::string>& names : recipe.signal.eog) {
    for (const size_t pick : with_context("the EOG", [&] { return find_channels(input, names); })) {
      if (std::ranges::count(picks, pick) == 0) picks.push_back(pick);
    }
  }
  return picks;
}

// Says which picked channels SignalWatch checks strictly: the recipe's channels that were not flat
// in training. Without limits, none is.
std::vector<bool> strict_channels(size_t n_picks, const Recipe& recipe,
                                  const SignalLimits* limits) {
  std::vector<bool> strict;
  strict.reserve(recipe.signal.channels.size());
  for (const std::string& name : recipe.signal.channels)
    strict.push_back(limits != nullptr && std::ranges::count(limits->flat_channels, name) == 0);
  strict.resize(n_picks);
  return strict;
}

// Describes the channels as the front end gets them. They have the model's rate, and no converter
// limits, since pick() has already turned saturation into NaN.
std::vector<Channel> at_rate(std::vector<Channel> channels, double sampling_rate_hz) {
  for (Channel& channel : channels)
    channel = {channel.name, channel.kind, channel.unit, sampling_rate_hz};
  return channels;
}

}  // namespace

WindowStream::WindowStream(const Recipe& recipe, double sampling_rate_hz,
                           std::span<const Channel> input, const SignalLimits* limits)
    : picks_(picks_of(recipe, input)),
      picked_channels_(select(input, picks_)),
      picked_(picks_.size()),
      watch_(picked_channels_, strict_channels(picks_.size(), recipe, limits)),
      watched_(picked_),
      front_end_(front_end_options(recipe, sampling_rate_hz),
                 at_rate(picked_channels_, sampling_rate_hz)),
      sampling_rate_hz_(sampling_rate_hz),
      decision_rate_hz_(recipe.control.integrator.rate_hz),
      swings_(front_end_options(recipe, sampling_rate_hz).window_samples),
      filtered_peaks_(swings_) {
  const double input_rate_hz = picked_channels_[0].sampling_rate_hz;
  if (std::abs(input_rate_hz / sampling_rate_hz - 1) <= kRateTolerance) return;
  for (const auto& [low_hz, high_hz] : recipe.signal.bands_hz) {
    if (const double needed_hz = std::max(low_hz, high_hz); 2 * needed_hz >= input_rate_hz) {
      fail("at {:g} Hz it cannot hold the {:g} Hz that the model uses. Record at {:g} Hz.",
           input_rate_hz, needed_hz, sampling_rate_hz);
    }
  }
  resampler_.emplace(input_rate_hz, sampling_rate_hz, picks_.size());
}

std::optional<std::string> WindowStream::note() const {
  if (!resampler_) return {};
  return fmt::format(
      "It is resampled from {:g} Hz to the model's {:g} Hz, causally, which delays it by {:.0f} "
      "ms.",
      picked_channels_[0].sampling_rate_hz, sampling_rate_hz_, 1000 * resampler_->delay_s());
}

void WindowStream::start_segment(double onset_s) {
  resume(onset_s);
  watch_.reset();
}

void WindowStream::resume(double onset_s) {
  front_end_.reset();
  if (resampler_) resampler_->reset();
  watch_.resume();
  swings_.reset();
  filtered_peaks_.reset();
  fault_.reset();
  swing_uv_ = 0;
  segment_onset_s_ = onset_s;
  n_samples_ = n_decisions_ = 0;
}

void WindowStream::stop_watching(const std::string& channel) {
  for (size_t c = 0; c < picked_channels_.size(); ++c) {
    if (normalise_channel_name(picked_channels_[c].name) != channel) continue;
    unwatched_.push_back(c);
    watch_.excuse(c);
  }
}

void WindowStream::pick(std::span<const float> frame) {
  for (size_t c = 0; c < picks_.size(); ++c) picked_[c] = frame[picks_[c]];
  std::ranges::copy(picked_, watched_.begin());
  for (const size_t c : unwatched_) watched_[c] = 0;
  if (const auto fault = watch_.push(watched_)) {
    fault_ = fault;
    picked_[0] = NAN;
  }
  swing_uv_ = std::max(swing_uv_, watch_.swing_uv());
}

StreamStep WindowStream::step(std::span<const float> frame) {
  ++n_samples_;
  const auto n_due = static_cast<size_t>(n_samples_ * decision_rate_hz_ / sampling_rate_hz_);
  StreamStep result{time_s(), front_end_.push(frame), n_due > n_decisions_};
  n_decisions_ = n_due;
  swings_.push(std::exchange(swing_uv_, 0));
  if (!result.is_valid) {
    result.fault = std::exchange(fault_, {}).value_or(SignalFault{Fault::kNotFinite});
    return result;
  }
  result.filtered = front_end_.newest();
  result.unfiltered = front_end_.unfiltered();
  result.window = front_end_.window();
  float peak_uv = 0;
  for (const float value : result.filtered) peak_uv = std::max(peak_uv, std::abs(value));
  filtered_peaks_.push(peak_uv);
  return result;
}

}  // namespace ambula
