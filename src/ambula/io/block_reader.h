#pragma once

#include <optional>
#include <vector>

#include "ambula/core/signal.h"
#include "ambula/io/recording.h"

namespace ambula {

// Gives a recording's channels at the main rate as blocks, as an amplifier would.
class BlockReader {
 public:
  // `reader` must outlive this, and not have been read from.
  BlockReader(RecordingReader& reader, size_t samples_per_block);

  // The channels of each block, in file order.
  const std::vector<Channel>& channels() const { return channels_; }

  // Refills `block`, reusing its memory. Only a segment's last block is short. False at the end.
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
