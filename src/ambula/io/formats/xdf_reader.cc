#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/conventions.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/formats/bytes.h"
#include "ambula/io/formats/frame_reader.h"
#include "ambula/io/formats/xdf.h"
#include "ambula/io/formats/xdf_index.h"
#include "ambula/io/limits.h"
#include "ambula/io/stamp_clock.h"

namespace ambula {
namespace {

using Streams = std::map<uint32_t, XdfStream>;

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
  for (const auto& [id, stream] : streams) {
    if (listed.empty() && lacks_only_rate(stream.description))
      fail("its stream '{}' declares no sampling rate. Give it with {}.", stream.description.name,
           setting("sampling_rate"));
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

// Returns each sample's stamp on the recorder's clock, or NaN before the first that is given.
std::vector<double> read_stamps(const InputFile& file, const XdfStream& stream) {
  const ClockCorrection clock(stream.clock_offsets);
  const size_t frame_bytes =
      stream.description.channels.size() * bytes_of(stream.description.sample_type.value());
  std::vector<double> stamps_s;
  for (const XdfSamples& chunk : stream.chunks) {
    const std::string bytes = file.read(chunk.file_offset, chunk.n_bytes);
    for (size_t at = 0; at < bytes.size(); at += (bytes[at] == 0 ? 1 : 9) + frame_bytes) {
      const double stamp_s = bytes[at] == 0 ? NAN : load_field<double>(bytes, at + 1);
      // The format defines a missing stamp as one nominal period after the one before.
      stamps_s.push_back(
          std::abs(stamp_s) < kMaxStampS ? clock.recorder_time_s(stamp_s, chunk.file_offset)
          : stamps_s.empty() ? NAN
                             : stamps_s.back() + 1 / stream.description.nominal_rate_hz);
    }
  }
  return stamps_s;
}

// Sets the segments and the clock of `info`.
void settle_timing(std::vector<double> stamps_s, RecordingInfo& info) {
  const double rate_hz = info.sampling_rate_hz;
  const double period_s = usual_period(stamps_s, 1 / rate_hz, 1);
  const bool is_possible = period_s >= 1 / kMaxSamplingRateHz && period_s <= 1 / kMinSamplingRateHz;
  const auto clock =
      std::make_shared<const StampClock>(std::move(stamps_s), is_possible ? period_s : 1 / rate_hz);
  info.segments = clock->segments(rate_hz, clock->is_steady(), info.warnings);
  info.clock.first_stamp_s = clock->first_stamp_s();
  info.clock.time_at_stamp_s = [clock, segments = info.segments, rate_hz](double stamp_s) {
    return clock->time_s(stamp_s, segments, rate_hz);
  };
  clock->compare_with_rate(rate_hz, info.warnings);
}

class XdfReader : public SegmentedReader, public DeclaredTypes {
 public:
  XdfReader(const std::string& path, const ReadOptions& options) : file_(path) {
    const Streams streams = index_xdf(file_, options.sampling_rate_hz, info_.warnings);
    const XdfStream& signal = choose_stream(streams, options.stream, info_.warnings);
    chunks_ = signal.chunks;
    type_ = *signal.description.sample_type;
    info_.format = "XDF";
    info_.channels = signal.description.channels;
    types_ = signal.description.channel_types;
    scales_ = signal.description.scales;
    const double own_hz = signal.description.nominal_rate_hz;
    info_.sampling_rate_hz = options.sampling_rate_hz > 0 ? options.sampling_rate_hz : own_hz;
    warn_of_other_rate(own_hz, info_.sampling_rate_hz, info_.warnings);
    for (Channel& channel : info_.channels) channel.sampling_rate_hz = info_.sampling_rate_hz;
    settle_timing(read_stamps(file_, signal), info_);
    for (const auto& [id, stream] : streams) {
      const ClockCorrection clock(stream.clock_offsets);
      for (const XdfMarker& marker : stream.markers) {
        const double stamp_s = clock.recorder_time_s(marker.stream_time_s, marker.file_offset);
        info_.events.push_back({info_.clock.time_at_stamp_s(stamp_s), 0, marker.label});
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
      for (size_t c = 0; c < frame_.size(); ++c)
        samples[c][s] = static_cast<float>(frame_[c] * scales_[c]);
    }
  }

  InputFile file_;
  std::vector<XdfSamples> chunks_;
  SampleType type_ = SampleType::kFloat32;
  size_t n_chunks_read_ = 0;
  std::string bytes_;
  size_t position_ = 0;
  std::vector<float> frame_;
  std::vector<double> scales_;
};

}  // namespace

bool is_xdf(std::string_view head) { return head.starts_with("XDF:"); }

std::unique_ptr<RecordingReader> open_xdf(const std::string& path, const ReadOptions& options) {
  return std::make_unique<XdfReader>(path, options);
}

}  // namespace ambula
