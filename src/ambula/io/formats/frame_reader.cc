#include "ambula/io/formats/frame_reader.h"

#include <algorithm>
#include <utility>

#include "ambula/io/limits.h"

namespace ambula {
namespace {

// Transposing this many samples at a time keeps the work within the fastest cache, and loading this
// many keeps it within the next.
constexpr size_t kTileSamples = 64;
constexpr size_t kLoadedSamples = 8 * kTileSamples;

class FrameReader : public SegmentedReader {
 public:
  FrameReader(InputFile file, FrameLayout layout, RecordingInfo info)
      : file_(std::move(file)), layout_(std::move(layout)) {
    info_ = std::move(info);
    layout_.offsets.resize(layout_.gains.size());
  }

 private:
  void load(uint64_t first_byte, size_t n_bytes) {
    const size_t width = bytes_of(layout_.type);
    bytes_.resize(n_bytes);
    file_.read_into(layout_.offset_bytes + first_byte, bytes_);
    for (auto value = bytes_.begin(); layout_.is_big_endian && value != bytes_.end();
         value += width)
      std::reverse(value, value + width);
  }

  void read(size_t first, std::vector<std::vector<float>>& samples) override {
    const size_t width = bytes_of(layout_.type);
    const size_t n_channels = samples.size();
    const size_t n_samples = samples[0].size();
    if (layout_.channel_length > 0) {
      for (size_t c = 0; c < n_channels; ++c) {
        load((c * layout_.channel_length + first) * width, n_samples * width);
        decode_samples(layout_.type, bytes_.data(), width, {layout_.gains[c], layout_.offsets[c]},
                       samples[c]);
      }
      return;
    }
    const size_t frame_bytes = layout_.frame_bytes();
    for (size_t s = 0; s < n_samples; s += kTileSamples) {
      const size_t n_loaded_before = s % kLoadedSamples;
      if (n_loaded_before == 0)
        load((first + s) * frame_bytes, std::min(kLoadedSamples, n_samples - s) * frame_bytes);
      for (size_t c = 0; c < n_channels; ++c) {
        decode_samples(layout_.type, &bytes_[n_loaded_before * frame_bytes + c * width],
                       frame_bytes, {layout_.gains[c], layout_.offsets[c]},
                       std::span(samples[c]).subspan(s, std::min(kTileSamples, n_samples - s)));
      }
    }
  }

  InputFile file_;
  FrameLayout layout_;
  std::vector<char> bytes_;
};

}  // namespace

bool SegmentedReader::next(SampleChunk& chunk) {
  while (segment_ < info_.segments.size() &&
         n_read_in_segment_ == info_.segments[segment_].n_samples) {
    ++segment_;
    n_read_in_segment_ = 0;
  }
  if (segment_ == info_.segments.size()) return false;
  const size_t n_samples = std::min(info_.segments[segment_].n_samples - n_read_in_segment_,
                                    kChunkSamples / info_.channels.size());
  chunk.segment = segment_;
  chunk.samples.resize(info_.channels.size());
  for (std::vector<float>& channel : chunk.samples) channel.resize(n_samples);
  read(n_read_, chunk.samples);
  n_read_ += n_samples;
  n_read_in_segment_ += n_samples;
  return true;
}

std::unique_ptr<RecordingReader> read_frames(InputFile file, FrameLayout layout,
                                             RecordingInfo info) {
  return std::make_unique<FrameReader>(std::move(file), std::move(layout), std::move(info));
}

}  // namespace ambula
