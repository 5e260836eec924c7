#include "ambula/io/block_reader.h"

#include <algorithm>

namespace ambula {
namespace {

// Transposing this many samples at a time keeps the work within the cache.
constexpr size_t kTileSamples = 64;

}  // namespace

BlockReader::BlockReader(RecordingReader& reader, size_t samples_per_block)
    : reader_(reader), samples_per_block_(samples_per_block) {
  const RecordingInfo& info = reader.info();
  for (size_t c = 0; c < info.channels.size(); ++c) {
    if (info.channels[c].sampling_rate_hz != info.sampling_rate_hz) continue;
    picks_.push_back(c);
    channels_.push_back(info.channels[c]);
  }
}

bool BlockReader::has_samples() {
  while (n_taken_ == n_in_chunk_) {
    if (picks_.empty() || !reader_.next(chunk_)) return false;
    n_in_chunk_ = chunk_.samples[picks_[0]].size();
    n_taken_ = 0;
  }
  return true;
}

bool BlockReader::next(Block& block) {
  if (!has_samples()) return false;
  const size_t segment = chunk_.segment;
  block.n_channels = picks_.size();
  block.starts_segment = segment != last_segment_;
  block.segment_onset_s = reader_.info().segments[segment].onset_s;
  block.samples.clear();
  last_segment_ = segment;
  while (block.n_samples() < samples_per_block_ && has_samples() && chunk_.segment == segment) {
    const size_t n =
        std::min({samples_per_block_ - block.n_samples(), n_in_chunk_ - n_taken_, kTileSamples});
    const size_t first = block.samples.size();
    block.samples.resize(first + n * picks_.size());
    for (size_t c = 0; c < picks_.size(); ++c) {
      const float* from = &chunk_.samples[picks_[c]][n_taken_];
      for (size_t s = 0; s < n; ++s) block.samples[first + s * picks_.size() + c] = from[s];
    }
    n_taken_ += n;
  }
  return true;
}

}  // namespace ambula
