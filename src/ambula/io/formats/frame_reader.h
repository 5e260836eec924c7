// Binary files that hold one matrix of samples and nothing else.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "ambula/core/files.h"
#include "ambula/io/formats/sample_type.h"
#include "ambula/io/recording.h"

namespace ambula {

struct FrameLayout {
  SampleType type = SampleType::kFloat32;
  bool is_big_endian = false;
  uint64_t offset_bytes = 0;
  // This is 0 if the channels are interleaved. Otherwise they are stored one after another, and
  // this is the number of samples in each.
  size_t channel_length = 0;
  std::vector<double> gains;    // There is one gain for each channel.
  std::vector<double> offsets;  // These are added after the gains. If there are none, they are 0.
  // In an interleaved file, this many bytes follow each sample's channels, and are skipped. In a
  // big-endian one, they must be whole values.
  size_t extra_bytes = 0;

  size_t frame_bytes() const { return gains.size() * bytes_of(type) + extra_bytes; }
};

// The file must hold the samples that `info.segments` count.
std::unique_ptr<RecordingReader> read_frames(InputFile file, FrameLayout layout,
                                             RecordingInfo info);

// This base class reads channels of one rate, in chunks that stay inside a segment.
class SegmentedReader : public RecordingReader {
 public:
  const RecordingInfo& info() const override { return info_; }
  bool next(SampleChunk& chunk) override;

 protected:
  // Fills samples[channel], already of the right size, from sample `first` on.
  virtual void read(size_t first, std::vector<std::vector<float>>& samples) = 0;

  RecordingInfo info_;

 private:
  size_t segment_ = 0;
  size_t n_read_ = 0;
  size_t n_read_in_segment_ = 0;
};

}  // namespace ambula
