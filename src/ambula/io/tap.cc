#include "ambula/io/tap.h"

#include <algorithm>
#include <utility>

namespace ambula {

std::unique_ptr<RecordingReader> with_progress(std::shared_ptr<RecordingReader> reader,
                                               std::string stage, Progress progress) {
  RecordingReader& tapped = *reader;
  const auto& channels = tapped.info().channels;
  const size_t main =
      std::ranges::find(channels, tapped.info().sampling_rate_hz, &Channel::sampling_rate_hz) -
      channels.begin();
  return std::make_unique<Tap>(
      tapped, [main, reader = std::move(reader), stage = std::move(stage),
               progress = std::move(progress), n_read = 0.0](const SampleChunk& chunk) mutable {
        n_read += chunk.samples[main].size();
        progress(stage, n_read / reader->info().n_samples);
      });
}

}  // namespace ambula
