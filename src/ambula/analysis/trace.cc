#include "ambula/analysis/trace.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/electrodes.h"
#include "ambula/core/lists.h"
#include "ambula/dataset/block_size.h"
#include "ambula/dsp/spatial.h"
#include "ambula/dsp/streaming_filter.h"
#include "ambula/io/block_reader.h"

namespace ambula {
namespace {

constexpr double kMinDecimatedRateHz = 125;
// This Butterworth low-pass comes before decimation, to prevent aliasing.
constexpr double kAntiAliasHz = 50;
constexpr int kAntiAliasOrder = 8;

// Returns the factor of decimation. One that leaves a whole number of samples a second is
// preferred, so that the bins of a one-second spectrum lie on whole hertz.
size_t stride_for(double rate_hz) {
  const auto largest = static_cast<size_t>(std::max(rate_hz / kMinDecimatedRateHz, 1.0));
  for (size_t stride = largest; 2 * stride > largest; --stride) {
    if (std::fmod(rate_hz, stride) == 0) return stride;
  }
  return largest;
}

std::vector<size_t> pick_channels(std::span<const Channel> channels,
                                  std::span<const ChannelSurvey> survey,
                                  std::span<const std::string> wanted, Trace& trace) {
  std::vector<size_t> picks;
  for (const bool is_eeg : {true, false}) {
    trace.n_eeg = picks.size();
    for (const ChannelSurvey& channel : survey) {
      const std::string name = normalise_channel_name(channel.name);
      if (channel.is_eeg != is_eeg || !channel.is_usable ||
          std::ranges::count(trace.channels, name) > 0 ||
          (is_eeg && !wanted.empty() && std::ranges::count(wanted, name) == 0))
        continue;
      picks.push_back(place_of(each(channels, &Channel::name), channel.name));
      trace.channels.push_back(name);
    }
  }
  return picks;
}

}  // namespace

std::optional<size_t> Trace::find(double time_s, size_t n_frames) const {
  const size_t first = std::ranges::lower_bound(times_s, time_s - 0.5 / rate_hz) - times_s.begin();
  if (first + n_frames > times_s.size() || n_frames == 0 || times_s[first] > time_s + 1 / rate_hz)
    return {};
  const auto next_start = std::ranges::upper_bound(starts, first);
  if (next_start != starts.end() && *next_start < first + n_frames) return {};
  return first;
}

Trace load_trace(RecordingReader& reader, std::span<const ChannelSurvey> survey,
                 std::span<const std::string> wanted, SpatialFilter spatial) {
  const double rate_hz = reader.info().sampling_rate_hz;
  const size_t stride = stride_for(rate_hz);
  BlockReader blocks(reader, kReadBlockSamples);
  Trace trace{.rate_hz = rate_hz / stride};
  const std::vector<size_t> picks = pick_channels(blocks.channels(), survey, wanted, trace);
  if (trace.n_eeg == 0) return trace;
  std::optional<Laplacian> laplacian;
  if (spatial == SpatialFilter::kLaplacian)
    laplacian.emplace(std::span(trace.channels).first(trace.n_eeg));
  StreamingFilter low_pass(butterworth(kAntiAliasOrder, 0, stride > 1 ? kAntiAliasHz : 0, rate_hz),
                           picks.size());
  trace.samples.reserve((reader.info().n_samples / stride + 1) * picks.size());
  std::vector<double> frame(picks.size());
  const std::span<double> eeg = std::span(frame).first(trace.n_eeg);
  size_t n_in_segment = 0;
  size_t n_unbroken = 0;
  double onset_s = 0;
  for (Block block; blocks.next(block);) {
    if (block.starts_segment) {
      n_in_segment = n_unbroken = 0;
      onset_s = block.segment_onset_s;
    }
    for (size_t s = 0; s < block.n_samples(); ++s, ++n_in_segment) {
      bool is_valid = true;
      for (size_t c = 0; c < picks.size(); ++c) {
        frame[c] = block.frame(s)[picks[c]];
        is_valid &= blocks.channels()[picks[c]].is_valid(block.frame(s)[picks[c]]);
      }
      n_unbroken = is_valid ? n_unbroken + 1 : 0;
      if (!is_valid) continue;
      if (n_unbroken == 1) {
        low_pass.reset();
        trace.starts.push_back(trace.times_s.size());
      }
      low_pass.apply(frame);
      if ((n_unbroken - 1) % stride != 0) continue;
      if (laplacian) laplacian->apply(eeg);
      if (spatial == SpatialFilter::kCommonAverage) subtract_common_average(eeg);
      trace.samples.insert(trace.samples.end(), frame.begin(), frame.end());
      trace.times_s.push_back(onset_s + n_in_segment / rate_hz);
    }
  }
  return trace;
}

}  // namespace ambula
