#include "ambula/io/formats/signal_table.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/io/formats/table_markers.h"
#include "ambula/io/formats/table_timing.h"
#include "ambula/io/limits.h"
#include "ambula/io/table.h"

namespace ambula {
namespace {

// Rails are dropped if a sample exceeds them by more than this ratio.
constexpr double kMostPeakToRail = 1.001;

// A table with more columns than rows, and at least this many, probably has a channel in each row.
constexpr size_t kLeastTransposedColumns = 100;

TableReader open_rows(const std::string& path, const SignalTable& table) {
  // A row of markers, or one without its time of arrival, may end early.
  const size_t last = std::max({table.has_marker_rows ? 0 : std::ranges::max(table.channel_columns),
                                table.has_arrival_times ? 0 : table.time_column.value_or(0),
                                table.counter_column.value_or(0)});
  return {path, table.layout, last + 1};
}

bool holds_no_sample(const TableReader& rows, std::span<const size_t> columns) {
  return std::ranges::all_of(columns, [&](size_t column) { return rows.text(column).empty(); });
}

float to_sample(double value) {
  return std::abs(value) <= std::numeric_limits<float>::max() ? static_cast<float>(value) : NAN;
}

// Reads the whole table for its length, gaps and events. It also checks every value, so that a bad
// one is refused before any work starts.
RecordingInfo scan_table(const std::string& path, const SignalTable& table,
                         const ReadOptions& options) {
  RecordingInfo info;
  info.format = table.format;
  info.channels = table.channels;
  info.warnings = table.warnings;
  TableTiming timing(table);
  TableMarkers markers(table);
  double peak = 0;
  TableReader rows = open_rows(path, table);
  while (rows.next()) {
    markers.add(rows, info.n_samples);
    if (table.has_marker_rows && holds_no_sample(rows, table.channel_columns)) continue;
    timing.add(rows);
    for (size_t c = 0; c < table.channels.size(); ++c) {
      const double value = rows.number(table.channel_columns[c]);
      if (std::isfinite(table.channels[c].rail_high)) peak = std::max(peak, std::abs(value));
    }
    ++info.n_samples;
  }
  if (info.n_samples == 0) fail("it holds a header but no samples. Record or export it again.");
  if (info.channels.size() > std::max(info.n_samples, kLeastTransposedColumns - 1)) {
    info.warnings.push_back(fmt::format(
        "It has {} columns and only {} rows, so its channels seem to be rows. Save it transposed, "
        "with a column for each channel.",
        info.channels.size(), info.n_samples));
    if (options.sampling_rate_hz == 0 && !table.time_column && table.sampling_rate_hz == 0)
      fail("{}", info.warnings.back());
  }
  info.warnings.insert(info.warnings.end(), rows.warnings().begin(), rows.warnings().end());
  for (Channel& channel : info.channels) {
    if (peak <= kMostPeakToRail * channel.rail_high) continue;
    channel.rail_low = Channel{}.rail_low;
    channel.rail_high = Channel{}.rail_high;
  }
  timing.finish(options.sampling_rate_hz, info);
  markers.finish(info);
  return info;
}

class SignalTableReader : public RecordingReader {
 public:
  SignalTableReader(const std::string& path, const SignalTable& table, const ReadOptions& options)
      : path_(path),
        info_(scan_table(path, table, options)),
        columns_(table.channel_columns),
        has_marker_rows_(table.has_marker_rows),
        rows_(open_rows(path, table)) {}

  const RecordingInfo& info() const override { return info_; }

  bool next(SampleChunk& chunk) override {
    if (segment_ == info_.segments.size()) return false;
    const size_t n_rows = std::min(info_.segments[segment_].n_samples - n_rows_read_,
                                   kChunkSamples / columns_.size() + 1);
    chunk.segment = segment_;
    chunk.samples.resize(columns_.size());
    for (std::vector<float>& samples : chunk.samples) samples.resize(n_rows);
    for (size_t r = 0; r < n_rows; ++r) {
      do {
        if (!rows_.next()) fail("{}: it changed while it was read. Try again.", path_);
      } while (has_marker_rows_ && holds_no_sample(rows_, columns_));
      for (size_t c = 0; c < columns_.size(); ++c)
        chunk.samples[c][r] = to_sample(rows_.number(columns_[c]));
    }
    n_rows_read_ += n_rows;
    if (n_rows_read_ == info_.segments[segment_].n_samples) {
      ++segment_;
      n_rows_read_ = 0;
    }
    return true;
  }

 private:
  std::string path_;
  RecordingInfo info_;
  std::vector<size_t> columns_;
  bool has_marker_rows_;
  TableReader rows_;
  size_t segment_ = 0;
  size_t n_rows_read_ = 0;  // This counts within the current segment.
};

}  // namespace

std::unique_ptr<RecordingReader> open_signal_table(const std::string& path,
                                                   const SignalTable& table,
                                                   const ReadOptions& options) {
  if (table.layout.first_rows.empty())
    fail("it holds a header but no samples. Record or export it again.");
  if (table.channels.empty())
    fail("it has no column of samples. Give the file with the EEG; {} takes events.",
         setting("events"));
  if (table.channels.size() > kMaxChannels) {
    fail(
        "it has over {} columns, so its channels seem to be rows. Save it transposed, with a "
        "column for each channel.",
        kMaxChannels);
  }
  return std::make_unique<SignalTableReader>(path, table, options);
}

}  // namespace ambula
