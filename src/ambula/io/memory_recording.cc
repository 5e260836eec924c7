#include "ambula/io/memory_recording.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ambula {
namespace {

class MemoryReader : public RecordingReader {
 public:
  MemoryReader(RecordingInfo info, std::vector<std::vector<float>> samples)
      : info_(std::move(info)), samples_(std::move(samples)) {}

  const RecordingInfo& info() const override { return info_; }

  bool next(SampleChunk& chunk) override {
    if (segment_ == info_.segments.size()) return false;
    const size_t end = n_read_ + info_.segments[segment_].n_samples;
    chunk.segment = segment_++;
    chunk.samples.resize(samples_.size());
    for (size_t c = 0; c < samples_.size(); ++c) {
      const auto at = [&](size_t n_main) {
        const double n_own = n_main * (info_.channels[c].sampling_rate_hz / info_.sampling_rate_hz);
        return samples_[c].begin() +
               std::min<ptrdiff_t>(std::llround(n_own), std::ssize(samples_[c]));
      };
      chunk.samples[c].assign(at(n_read_), at(end));
    }
    n_read_ = end;
    return true;
  }

 private:
  RecordingInfo info_;
  std::vector<std::vector<float>> samples_;
  size_t segment_ = 0;
  size_t n_read_ = 0;
};

}  // namespace

std::unique_ptr<RecordingReader> read_from_memory(RecordingInfo info,
                                                  std::vector<std::vector<float>> samples) {
  return std::make_unique<MemoryReader>(std::move(info), std::move(samples));
}

}  // namespace ambula
