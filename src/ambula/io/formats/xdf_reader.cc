#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/formats/frame_reader.h"
#include "ambula/io/formats/xdf.h"
#include "ambula/io/formats/xdf_index.h"

namespace ambula {
namespace {

using Streams = std::map<uint32_t, XdfStream>;

// A run's rate is measured only if it lasts this long, since jitter swamps a short run's slope.
constexpr int kLeastMeasuredS = 2;
// A measured rate is ignored unless it is within this factor of the nominal one.
constexpr int kMostRateRatio = 10;
// A measured rate gets a warning if it differs from the nominal one by more than this share.
constexpr double kRateTolerance = 0.01;

// Returns the signal whose name or id is `wanted`. If that is empty, it prefers streams of type
// EEG, and then the one with the most channels.
const XdfStream& choose_stream(const Streams& streams, const std::string& wanted,
                               std::vector<std::string>& warnings) {
  std::vector<std::string> listed;
  std::vector<const XdfStream*> fitting;
  for (const auto& [id, stream] : streams) {
    if (stream.runs.empty()) continue;
    const LslDescription& about = stream.description;
    listed.push_back(fmt::format("{} '{}' ({}, {} channels at {:g} Hz)", id, about.name, about.type,
                                 about.channels.size(), about.nominal_rate_hz));
    if (wanted.empty() || lower_case(wanted) == lower_case(about.name) ||
        wanted == std::to_string(id))
      fitting.push_back(&stream);
  }
  if (listed.empty())
    fail(
        "none of its streams has samples at a regular rate. Record it again with the EEG stream "
        "selected.");
  if (fitting.empty() || (fitting.size() > 1 && !wanted.empty())) {
    fail("{} names {} of its signals. Give one's number: {}.", setting("stream", wanted),
         fitting.size(), join(listed));
  }
  const XdfStream& chosen = *std::ranges::max(fitting, {}, [](const XdfStream* stream) {
    return std::tuple(lower_case(stream->description.type) == "eeg",
                      stream->description.channels.size());
  });
  if (fitting.size() > 1) {
    warnings.push_back(fmt::format("Stream '{}' is read. {} chooses from: {}.",
                                   chosen.description.name, setting("stream"), join(listed)));
  }
  if (!chosen.has_footer)
    warnings.emplace_back(
        "The file is unfinished: the stream has no footer. Every whole sample is read.");
  return chosen;
}

// Adds the segments to `info`, and returns the recorder's time at the first sample.
double find_segments(const XdfStream& stream, RecordingInfo& info) {
  const ClockCorrection clock(stream.clock_offsets);
  const auto time_s = [&](const XdfRun& run, double sample) {
    return clock.recorder_time_s(run.stamps.at(sample), run.file_offset);
  };
  const double first_s = time_s(stream.runs[0], 0);
  double earliest_s = 0;
  double furthest_hz = info.sampling_rate_hz;
  for (const XdfRun& run : stream.runs) {
    const size_t n_samples = run.stamps.n_points();
    const double length_s = time_s(run, n_samples) - time_s(run, 0);
    const double rate_hz = n_samples / length_s;
    const bool is_measured = length_s >= kLeastMeasuredS &&
                             rate_hz > info.sampling_rate_hz / kMostRateRatio &&
                             rate_hz < info.sampling_rate_hz * kMostRateRatio;
    info.segments.push_back(
        {std::max(time_s(run, 0) - first_s, earliest_s), n_samples, is_measured ? rate_hz : 0});
    earliest_s = info.segments.back().onset_s + n_samples / info.sampling_rate_hz;
    if (is_measured &&
        std::abs(rate_hz - info.sampling_rate_hz) > std::abs(furthest_hz - info.sampling_rate_hz))
      furthest_hz = rate_hz;
  }
  if (std::abs(furthest_hz / info.sampling_rate_hz - 1) > kRateTolerance) {
    info.warnings.push_back(
        fmt::format("The time stamps show {:.2f} Hz, not the nominal {:g} Hz. Filters use the "
                    "nominal rate; events are "
                    "placed on their samples by the time stamps.",
                    furthest_hz, info.sampling_rate_hz));
  }
  return first_s;
}

class XdfReader : public SegmentedReader, public DeclaredTypes {
 public:
  XdfReader(const std::string& path, const ReadOptions& options) : file_(path) {
    const Streams streams = index_xdf(file_, info_.warnings);
    const XdfStream& signal = choose_stream(streams, options.stream, info_.warnings);
    chunks_ = signal.chunks;
    type_ = *signal.description.sample_type;
    info_.format = "XDF";
    info_.channels = signal.description.channels;
    types_ = signal.description.channel_types;
    info_.sampling_rate_hz = signal.description.nominal_rate_hz;
    const double first_s = find_segments(signal, info_);
    for (const auto& [id, stream] : streams) {
      const ClockCorrection clock(stream.clock_offsets);
      for (const XdfMarker& marker : stream.markers) {
        info_.events.push_back(
            {clock.recorder_time_s(marker.stream_time_s, marker.file_offset) - first_s, 0,
             marker.label});
      }
    }
  }

 private:
  void read(size_t /*first*/, std::vector<std::vector<float>>& samples) override {
    frame_.resize(samples.size());
    const size_t frame_bytes = frame_.size() * bytes_of(type_);
    for (size_t s = 0; s < samples[0].size(); ++s) {
      while (position_ == bytes_.size()) {
        const XdfSamples& chunk = chunks_.at(n_chunks_read_++);
        bytes_ = file_.read(chunk.file_offset, chunk.n_bytes);
        position_ = 0;
      }
      position_ += bytes_[position_] == 0 ? 1 : 9;  // This skips the time stamp.
      if (position_ + frame_bytes > bytes_.size())
        fail("{}: it changed while it was read. Try again.", file_.path());
      decode_samples(type_, &bytes_[position_], bytes_of(type_), {}, frame_);
      position_ += frame_bytes;
      for (size_t c = 0; c < frame_.size(); ++c) samples[c][s] = frame_[c];
    }
  }

  InputFile file_;
  std::vector<XdfSamples> chunks_;
  SampleType type_ = SampleType::kFloat32;
  size_t n_chunks_read_ = 0;
  std::string bytes_;
  size_t position_ = 0;
  std::vector<float> frame_;
};

}  // namespace

bool is_xdf(std::string_view head) { return head.starts_with("XDF:"); }

std::unique_ptr<RecordingReader> open_xdf(const std::string& path, const ReadOptions& options) {
  return std::make_unique<XdfReader>(path, options);
}

}  // namespace ambula
