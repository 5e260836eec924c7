#include "ambula/io/formats/table_markers.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/events_table.h"
#include "ambula/io/limits.h"
#include "ambula/io/timeline.h"
#include "ambula/io/trigger_events.h"

namespace ambula {

void TableMarkers::add(const TableReader& rows, size_t sample) {
  if (markers_.size() > 2 * kMaxEvents)
    fail("its markers change over {} times, which is the limit. Remove their column.",
         2 * kMaxEvents);
  if (table_.joined_events) add_joined(rows, sample);
  for (size_t m = 0; m < running_.size(); ++m) {
    const size_t column = table_.marker_columns[m];
    std::string label = label_of(rows.text(column));
    std::optional<size_t>& current = running_[m];
    n_empty_[m] += label.empty() ? 1 : 0;
    n_zeros_[m] += label == "0" ? 1 : 0;
    if (label.empty()) {
      current.reset();
    } else if (current && markers_[*current].label == label) {
      ++markers_[*current].n_samples;
    } else {
      current = markers_.size();
      markers_.push_back({.column = column, .sample = sample, .label = std::move(label)});
    }
  }
}

void TableMarkers::add_joined(const TableReader& rows, size_t sample) {
  const JoinedEvents& columns = *table_.joined_events;
  if (rows.text(columns.codes).empty()) return;
  const std::vector<std::string> codes = split(rows.text(columns.codes), ':');
  const auto number = [&](std::optional<size_t> column, size_t index) -> std::optional<double> {
    if (!column) return {};
    const std::vector<std::string> parts = split(rows.text(*column), ':');
    return parts.size() == codes.size() ? parse_cell(parts[index]) : std::nullopt;
  };
  constexpr size_t kMostTimedCodes = 100;
  for (size_t i = 0; i < codes.size(); ++i) {
    Marker marker{.column = columns.codes, .sample = sample, .label = label_of(codes[i])};
    if (codes.size() <= kMostTimedCodes) {
      marker.stamp_s = number(columns.dates, i);
      marker.duration_s = number(columns.durations, i).value_or(0);
    }
    if (!marker.label.empty() && marker.label != "0") markers_.push_back(std::move(marker));
  }
}

void TableMarkers::mask_resting_bits(size_t column, RecordingInfo& info) {
  std::vector<CodeRun> runs;
  size_t n_samples = 0;
  for (const Marker& marker : markers_) {
    if (marker.column != column) continue;
    const double code = parse_number(marker.label).value_or(0);
    if (code == 0 || std::abs(code) > UINT32_MAX || code != std::floor(code)) return;
    runs.push_back({.n_samples = marker.n_samples, .code = std::llround(code)});
    n_samples += marker.n_samples;
  }
  const int64_t bits = 2 * n_samples > info.n_samples ? resting_high_bits(runs) : 0;
  if (bits == 0) return;
  auto run = runs.begin();
  for (Marker& marker : markers_) {
    if (marker.column == column) marker.label = std::to_string(run++->code & ~bits);
  }
  std::erase_if(markers_,
                [&](const Marker& one) { return one.column == column && one.label == "0"; });
  info.warnings.push_back(describe_masking(table_.layout.headings[column].name, bits));
}

void TableMarkers::finish(RecordingInfo& info) {
  // In a column that is empty between its markers, 0 is a code like any other.
  for (size_t m = 0; m < running_.size(); ++m) {
    const size_t column = table_.marker_columns[m];
    if (n_empty_[m] > n_zeros_[m]) continue;
    std::erase_if(markers_,
                  [&](const Marker& one) { return one.column == column && one.label == "0"; });
    mask_resting_bits(column, info);
  }
  const Timeline timeline(info.segments, info.sampling_rate_hz);
  for (Marker& marker : markers_) {
    const bool is_stamped = marker.stamp_s && info.clock.time_at_stamp_s;
    info.events.push_back(
        {is_stamped ? info.clock.time_at_stamp_s(*marker.stamp_s) : timeline.time_s(marker.sample),
         marker.n_samples > 1 ? marker.n_samples / info.sampling_rate_hz : marker.duration_s,
         std::move(marker.label)});
  }
}

}  // namespace ambula
