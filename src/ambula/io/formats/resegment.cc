#include "ambula/io/formats/resegment.h"

#include <algorithm>
#include <utility>

namespace ambula {
namespace {

class Resegmenter : public RecordingReader {
 public:
  Resegmenter(std::unique_ptr<RecordingReader> continuous, RecordingInfo info)
      : continuous_(std::move(continuous)),
        info_(std::move(info)),
        segment_end_(info_.segments[0].n_samples) {
    const auto& channels = info_.channels;
    main_ = std::ranges::find(channels, info_.sampling_rate_hz, &Channel::sampling_rate_hz) -
            channels.begin();
  }

  const RecordingInfo& info() const override { return info_; }

  bool next(SampleChunk& chunk) override {
    if (position_ == source_end_) {
      if (!continuous_->next(source_chunk_)) return false;
      source_first_ = position_;
      source_end_ += source_chunk_.samples[main_].size();
    }
    if (position_ == segment_end_) segment_end_ += info_.segments.at(++segment_).n_samples;
    const size_t end = std::min(source_end_, segment_end_);
    chunk.segment = segment_;
    chunk.samples.resize(source_chunk_.samples.size());
    for (size_t c = 0; c < chunk.samples.size(); ++c) {
      const std::vector<float>& samples = source_chunk_.samples[c];
      const auto at = [&](size_t position) {
        return samples.begin() +
               (position - source_first_) * samples.size() / (source_end_ - source_first_);
      };
      chunk.samples[c].assign(at(position_), at(end));
    }
    position_ = end;
    return true;
  }

 private:
  std::unique_ptr<RecordingReader> continuous_;
  RecordingInfo info_;
  size_t main_ = 0;  // Positions count the samples of this channel.
  SampleChunk source_chunk_;
  size_t source_first_ = 0;
  size_t source_end_ = 0;
  size_t position_ = 0;
  size_t segment_ = 0;
  size_t segment_end_;
};

}  // namespace

std::unique_ptr<RecordingReader> resegment(std::unique_ptr<RecordingReader> continuous,
                                           RecordingInfo info) {
  return std::make_unique<Resegmenter>(std::move(continuous), std::move(info));
}

}  // namespace ambula
