#include "ambula/source/file_source.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/io/block_reader.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

class FileSource : public Source {
 public:
  explicit FileSource(std::unique_ptr<RecordingReader> reader)
      : reader_(std::move(reader)),
        blocks_(*reader_, usual_block_samples(reader_->info().sampling_rate_hz)),
        events_(events_on_sample_clock(reader_->info())) {
    const RecordingInfo& file = reader_->info();
    info_ = {.format = file.format,
             .channels = blocks_.channels(),
             .sampling_rate_hz = file.sampling_rate_hz,
             .warnings = file.warnings};
  }

  Pull pull(Arrival& arrival, double /*timeout_s*/) override {
    clear(arrival);
    Block& block = arrival.block;
    if (!blocks_.next(block)) return Pull::kEnded;
    const double rate_hz = info_.sampling_rate_hz;
    if (block.starts_segment) {
      if (n_in_segment_ > 0)
        arrival.n_lost = std::max(std::llround((block.segment_onset_s - end_s_) * rate_hz), 1LL);
      n_in_segment_ = 0;
    }
    const double first_s = block.segment_onset_s + n_in_segment_ / rate_hz;
    n_in_segment_ += block.n_samples();
    end_s_ = block.segment_onset_s + n_in_segment_ / rate_hz;
    for (; n_given_ < events_.size() && events_[n_given_].onset_s < end_s_; ++n_given_) {
      arrival.markers.push_back(events_[n_given_]);
      arrival.markers.back().onset_s = std::max(events_[n_given_].onset_s - first_s, 0.0);
    }
    return Pull::kSamples;
  }

 private:
  std::unique_ptr<RecordingReader> reader_;
  BlockReader blocks_;
  std::vector<Event> events_;
  size_t n_given_ = 0;
  size_t n_in_segment_ = 0;
  double end_s_ = 0;
};

}  // namespace

std::unique_ptr<Source> file_source(std::unique_ptr<RecordingReader> reader) {
  return std::make_unique<FileSource>(std::move(reader));
}

}  // namespace ambula
