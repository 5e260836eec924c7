#include "ambula/io/formats/signal_table.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/io/events_table.h"
#include "ambula/io/formats/row_clock.h"
#include "ambula/io/limits.h"
#include "ambula/io/table.h"

namespace ambula {
namespace {

// This many rows show the RowClock which steps are usual.
constexpr size_t kFirstStamps = 5000;
// The guessed unit of a time column must give a rate in this range. Seconds have no upper limit.
constexpr double kLowestRateHz = 20;
constexpr double kHighestRateHz = 8192;
// A guessed unit gets a warning if the rate is within this ratio of 1000 Hz.
constexpr double kNearKilohertzRatio = 1.001;
// A given rate gets a warning if it differs from the file's by more than this share.
constexpr double kRateTolerance = 0.01;
// Rails are dropped if a sample exceeds them by more than this ratio.
constexpr double kMostPeakToRail = 1.001;

struct Marker {
  size_t row = 0;
  size_t n_rows = 1;
  std::string label;
};

TableReader open_rows(const std::string& path, const SignalTable& table) {
  const size_t last = std::max({std::ranges::max(table.channel_columns),
                                table.time_column.value_or(0), table.counter_column.value_or(0)});
  return {path, table.layout, last + 1};
}

double stamp_of(const TableReader& rows, const SignalTable& table) {
  if (!table.time_column)
    return table.counter_column ? parse_cell(rows.text(*table.counter_column)).value_or(NAN) : NAN;
  const std::string_view cell = rows.text(*table.time_column);
  if (cell.find(':') != std::string_view::npos) {
    if (const auto time_s = parse_clock_time(cell)) return *time_s;
  }
  return rows.number(*table.time_column);
}

RowClock start_clock(const std::string& path, const SignalTable& table) {
  std::vector<double> stamps;
  for (TableReader rows = open_rows(path, table); stamps.size() < kFirstStamps && rows.next();)
    stamps.push_back(stamp_of(rows, table));
  return RowClock(stamps, table.time_column ? 0 : table.counter_modulus);
}

// Units are a factor of 1000 apart, so only one gives a rate that EEG is recorded at.
double guess_seconds_per_unit(double period, std::vector<std::string>& warnings) {
  for (const char* unit : {"s", "ms", "us", "ns"}) {
    const double seconds = seconds_per_unit(unit).value_or(1);
    const double rate_hz = 1 / (period * seconds);
    if (rate_hz < kLowestRateHz || (seconds < 1 && rate_hz > kHighestRateHz)) continue;
    if (seconds < 1 && rate_hz > 1e3 / kNearKilohertzRatio && rate_hz < 1e3 * kNearKilohertzRatio) {
      warnings.push_back(
          fmt::format("The time column has no unit, so {} is assumed. {} gives another rate.", unit,
                      setting("sampling_rate")));
    }
    return seconds;
  }
  fail(
      "the time column steps by {:g}, and its unit is unclear. Head it 'time (s)' or 'time (ms)', "
      "or give {}.",
      period, setting("sampling_rate"));
}

void settle_timing(const RowClock& clock, const SignalTable& table, const ReadOptions& options,
                   RecordingInfo& info) {
  const double period = clock.period();
  double own_hz = table.sampling_rate_hz;
  if (own_hz == 0 && table.time_column && period > 0 &&
      (table.seconds_per_unit > 0 || options.sampling_rate_hz == 0)) {
    own_hz =
        clock.rate_hz(table.seconds_per_unit > 0 ? table.seconds_per_unit
                                                 : guess_seconds_per_unit(period, info.warnings));
  }
  const double rate_hz = options.sampling_rate_hz != 0 ? options.sampling_rate_hz : own_hz;
  if (rate_hz == 0) {
    fail(
        "it gives no sampling rate, and has no time column that advances. Give the rate in Hz "
        "with {}.",
        setting("sampling_rate"));
  }
  if (!(rate_hz >= kMinSamplingRateHz && rate_hz <= kMaxSamplingRateHz)) {
    fail(
        "a sampling rate of {:g} Hz is outside {:g} to {:g} Hz. Give another with "
        "{}.",
        rate_hz, kMinSamplingRateHz, kMaxSamplingRateHz, setting("sampling_rate"));
  }
  if (own_hz > 0 && std::abs(own_hz - rate_hz) > kRateTolerance * rate_hz) {
    info.warnings.push_back(fmt::format("The file's own rate is {:g} Hz, and {} makes it {:g} Hz.",
                                        own_hz, setting("sampling_rate"), rate_hz));
  }
  info.sampling_rate_hz = rate_hz;
  for (Channel& channel : info.channels) channel.sampling_rate_hz = rate_hz;
  info.segments = clock.segments(rate_hz, period > 0 ? 1 / (period * rate_hz) : 0, info.warnings);
}

std::vector<Event> events_from_markers(std::span<const Marker> markers, const RecordingInfo& info) {
  std::vector<Event> events;
  auto segment = info.segments.begin();
  size_t first_row = 0;
  for (const Marker& marker : markers) {
    while (marker.row >= first_row + segment->n_samples) first_row += segment++->n_samples;
    const auto seconds = [&](size_t n) { return static_cast<double>(n) / info.sampling_rate_hz; };
    events.push_back({segment->onset_s + seconds(marker.row - first_row),
                      marker.n_rows > 1 ? seconds(marker.n_rows) : 0, marker.label});
  }
  return events;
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
  RowClock clock = start_clock(path, table);
  std::vector<Marker> markers;
  // For each marker column, this is the index in `markers` of the event that is still going on.
  std::vector<std::optional<size_t>> running(table.marker_columns.size());
  double peak = 0;
  size_t row = 0;
  TableReader rows = open_rows(path, table);
  for (; rows.next(); ++row) {
    clock.add(stamp_of(rows, table));
    for (const size_t column : table.channel_columns)
      peak = std::max(peak, std::abs(rows.number(column)));
    for (size_t m = 0; m < running.size(); ++m) {
      std::string label = label_of(rows.text(table.marker_columns[m]));
      std::optional<size_t>& current = running[m];
      if (label.empty() || label == "0") {
        current.reset();
      } else if (current && markers[*current].label == label) {
        ++markers[*current].n_rows;
      } else {
        current = markers.size();
        markers.push_back({.row = row, .label = std::move(label)});
      }
    }
  }
  if (row == 0) fail("it holds a header but no samples. Record or export it again.");
  info.warnings.insert(info.warnings.end(), rows.warnings().begin(), rows.warnings().end());
  for (Channel& channel : info.channels) {
    if (peak <= kMostPeakToRail * channel.rail_high) continue;
    channel.rail_low = Channel{}.rail_low;
    channel.rail_high = Channel{}.rail_high;
  }
  settle_timing(clock, table, options, info);
  info.events = events_from_markers(markers, info);
  return info;
}

class SignalTableReader : public RecordingReader {
 public:
  SignalTableReader(const std::string& path, const SignalTable& table, const ReadOptions& options)
      : path_(path),
        info_(scan_table(path, table, options)),
        columns_(table.channel_columns),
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
      if (!rows_.next()) fail("{}: it changed while it was read. Try again.", path_);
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
    fail("it has over {} columns. Save it with a column a channel and a row a sample.",
         kMaxChannels);
  }
  return std::make_unique<SignalTableReader>(path, table, options);
}

}  // namespace ambula
