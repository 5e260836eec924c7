#include "ambula/io/formats/record_reader.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/io/limits.h"

namespace ambula {
namespace {

class RecordReader : public RecordingReader {
 public:
  RecordReader(InputFile file, RecordLayout layout, RecordingInfo info)
      : file_(std::move(file)), layout_(std::move(layout)), info_(std::move(info)) {
    drop_rails_that_samples_exceed();
  }

  const RecordingInfo& info() const override { return info_; }

  bool next(SampleChunk& chunk) override {
    while (segment_ < info_.segments.size() &&
           n_read_in_segment_ == info_.segments[segment_].n_samples) {
      ++segment_;
      n_read_in_segment_ = 0;
    }
    if (segment_ == info_.segments.size()) return false;
    const size_t n_records =
        std::min(info_.segments[segment_].n_samples - n_read_in_segment_,
                 std::max<size_t>(1, 2 * kChunkSamples / layout_.record_bytes));
    bytes_.resize(n_records * layout_.record_bytes);
    file_.read_into(layout_.header_bytes + n_read_ * layout_.record_bytes, bytes_);
    chunk.segment = segment_;
    chunk.samples.resize(layout_.signals.size());
    for (size_t c = 0; c < layout_.signals.size(); ++c) {
      const RecordSignal& signal = layout_.signals[c];
      chunk.samples[c].resize(n_records * signal.n_samples);
      for (size_t r = 0; r < n_records; ++r) {
        decode_samples(signal.type, bytes_.data() + r * layout_.record_bytes + signal.offset_bytes,
                       bytes_of(signal.type), signal.calibration,
                       std::span(chunk.samples[c]).subspan(r * signal.n_samples, signal.n_samples));
      }
    }
    n_read_ += n_records;
    n_read_in_segment_ += n_records;
    return true;
  }

 private:
  // Some writers state a range that has nothing to do with the samples.
  void drop_rails_that_samples_exceed() {
    if (SampleChunk first; RecordReader::next(first)) {
      for (size_t c = 0; c < info_.channels.size(); ++c) {
        Channel& channel = info_.channels[c];
        const auto exceeds = [&](float sample) {
          return sample < channel.rail_low || sample > channel.rail_high;
        };
        if (std::ranges::none_of(first.samples[c], exceeds)) continue;
        channel.rail_low = Channel{}.rail_low;
        channel.rail_high = Channel{}.rail_high;
      }
    }
    segment_ = n_read_ = n_read_in_segment_ = 0;
  }

  InputFile file_;
  RecordLayout layout_;
  RecordingInfo info_;
  std::vector<char> bytes_;
  size_t segment_ = 0;
  size_t n_read_ = 0;  // This counts records, not samples.
  size_t n_read_in_segment_ = 0;
};

}  // namespace

Calibration calibrate(const SignalRanges& ranges, Channel& channel,
                      std::vector<std::string>& warnings) {
  const double gain =
      (ranges.physical_max - ranges.physical_min) / (ranges.digital_max - ranges.digital_min);
  const Calibration calibration{gain, ranges.physical_min - gain * ranges.digital_min};
  if (gain == 0 || !std::isfinite(gain) || !std::isfinite(calibration.offset)) {
    warnings.push_back(
        fmt::format("Channel '{}' has no valid range, so its values are as stored.", channel.name));
    return {};
  }
  calibrate_rails(calibration, ranges.digital_min, ranges.digital_max, channel);
  return calibration;
}

size_t count_records(const InputFile& file, const RecordLayout& layout, int64_t n_claimed,
                     std::vector<std::string>& warnings) {
  if (layout.record_bytes == 0) fail("it holds no signal. Give the file with the EEG.");
  if (layout.header_bytes >= file.size() ||
      layout.record_bytes > file.size() - layout.header_bytes) {
    fail(
        "its header promises records of {} bytes, and the file holds not one. It is cut short or "
        "damaged; copy it again from its source.",
        layout.record_bytes);
  }
  if (layout.record_bytes > kMaxChunkBytes) {
    fail("its records have {} bytes, and the limit is {}. Export it with shorter records.",
         layout.record_bytes, kMaxChunkBytes);
  }
  const size_t n_whole = (file.size() - layout.header_bytes) / layout.record_bytes;
  if (n_claimed > 0 && std::cmp_less_equal(n_claimed, n_whole)) return n_claimed;
  warnings.push_back(fmt::format(
      "The file is unfinished: its header counts {} records. All {} whole ones are read.",
      n_claimed, n_whole));
  return n_whole;
}

std::unique_ptr<RecordingReader> read_records(InputFile file, RecordLayout layout,
                                              RecordingInfo info) {
  return std::make_unique<RecordReader>(std::move(file), std::move(layout), std::move(info));
}

}  // namespace ambula
