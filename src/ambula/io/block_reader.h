#pragma once

#include <optional>
#include <vector>

#include "ambula/core/signal.h"
#include "ambula/io/recording.h"

namespace ambula {

// Delivers a recording in interleaved blocks, as an amplifier would. Channels that are not at the
// main rate are left out.
class BlockReader {
 public:
  // `reader` must outlive this object, and must not have been read from yet.
  BlockReader(RecordingReader& reader, size_t samples_per_block);

  // Returns the channels that each block holds, in file order.
  const std::vector<Channel>& channels() const { return channels_; }

  // Refills `block`, reusing its memory, or returns false at the end of the recording. Only the
  // last block of a segment can have fewer than `samples_per_block` samples.
  bool next(Block& block);

 private:
  bool has_samples();

  RecordingReader& reader_;
  size_t samples_per_block_;
  std::vector<Channel> channels_;
  std::vector<size_t> picks_;
  SampleChunk chunk_;
  size_t n_in_chunk_ = 0;
  size_t n_taken_ = 0;
  std::optional<size_t> last_segment_;
};

}  // namespace ambula
