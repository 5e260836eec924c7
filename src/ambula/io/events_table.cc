#include "ambula/io/events_table.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/table.h"

namespace ambula {
namespace {

constexpr size_t kMaxHeadingsInMessage = 12;
constexpr double kMaxWholeCode = 1e15;

struct TimeColumn {
  size_t column = 0;
  double seconds_per_unit = 1;

  double seconds(const TableReader& rows) const {
    if (const auto time_s = parse_clock_time(rows.text(column))) return *time_s;
    return rows.number(column) * seconds_per_unit;
  }
};

struct Columns {
  TimeColumn onset;
  std::optional<TimeColumn> duration;
  std::optional<TimeColumn> end;
  std::vector<size_t> labels;  // A row's label comes from the first of these that has a value.
};

Columns find_columns(const TableLayout& layout, double sampling_rate_hz) {
  const auto find_time = [&](std::initializer_list<std::string_view> keys) {
    std::optional<TimeColumn> found;
    if (const auto column = layout.find(keys)) {
      const Heading& heading = layout.headings[*column];
      const bool counts_samples =
          heading.unit == "samples" || heading.key.find("sample") != std::string::npos;
      found = {*column,
               counts_samples ? 1 / sampling_rate_hz : seconds_per_unit(heading.unit).value_or(1)};
    }
    return found;
  };
  const auto onset =
      find_time({"onset", "onsets", "onsettime", "start", "starttime", "begin", "time", "latency",
                 "timestamp", "t", "seconds", "sample", "onsetsample", "startsample"});
  Columns columns{.onset = onset.value_or(TimeColumn{}),
                  .duration = find_time({"duration", "durations", "dur", "length"}),
                  .end = find_time({"end", "endtime", "stop", "stoptime", "offset", "endsample"}),
                  .labels = {}};
  for (const std::string_view key :
       {"trialtype", "label",   "labels",  "description", "event", "eventtype", "eventname", "type",
        "condition", "class",   "marker",  "annotation",  "name",  "task",      "value",     "code",
        "eventcode", "eventid", "trigger", "stimulus"}) {
    if (const auto column = layout.find({key})) columns.labels.push_back(*column);
  }
  if (!onset || columns.labels.empty()) {
    std::vector<std::string> names;
    names.reserve(layout.headings.size());
    for (const Heading& heading : layout.headings) names.push_back(heading.name);
    fail(
        "it has no column of {}; its headings are: {}. Head the columns onset, duration (both in "
        "seconds) and label.",
        onset ? "labels" : "onsets",
        layout.has_header ? name_some(names, kMaxHeadingsInMessage) : "none");
  }
  // EEGLAB's latencies are samples, and other programs' are seconds or milliseconds.
  const Heading& heading = layout.headings[onset->column];
  if (heading.key == "latency" && heading.unit.empty())
    fail("'{0}' has no unit. Head it '{0} (s)', '{0} (ms)' or '{0} (samples)'.", heading.name);
  for (const size_t column : {onset->column, columns.labels[0]}) {
    const Heading& used = layout.headings[column];
    if (std::ranges::count_if(layout.headings, [&](const Heading& other) {
          return other.key == used.key && other.unit == used.unit;
        }) > 1)
      fail("two columns are headed '{}'. Rename or remove one.", used.name);
  }
  return columns;
}

// Tables that count samples do so at the rate of most channels.
double usual_rate_hz(const RecordingInfo& info) {
  std::map<double, size_t> counts;
  std::pair<size_t, double> best{0, 1};
  for (const Channel& channel : info.channels) {
    const double rate_hz = channel.sampling_rate_hz;
    if (rate_hz > 0) best = std::max(best, {++counts[rate_hz], rate_hz});
  }
  return best.second;
}

void add_events(const std::string& path, RecordingInfo& info) {
  with_context(path, [&] {
    const TableLayout layout = read_layout(path);
    const Columns columns = find_columns(layout, usual_rate_hz(info));
    TableReader rows(path, layout, std::max(columns.onset.column, columns.labels[0]) + 1);
    while (rows.next()) {
      Event& event = info.events.emplace_back();
      event.onset_s = columns.onset.seconds(rows);
      if (columns.duration) {
        event.duration_s = columns.duration->seconds(rows);
      } else if (columns.end) {
        event.duration_s = columns.end->seconds(rows) - event.onset_s;
      }
      if (std::isnan(event.duration_s)) event.duration_s = 0;
      for (const size_t column : columns.labels) {
        if (event.label.empty()) event.label = label_of(rows.text(column));
      }
      // A word for a missing value, such as "none", can also be a condition's name, so it is kept.
      if (event.label.empty()) event.label = rows.text(columns.labels[0]);
    }
    for (const std::string& warning : rows.warnings())
      info.warnings.push_back(fmt::format("{}: {}", path, warning));
  });
}

class ReaderWithTable : public RecordingReader {
 public:
  ReaderWithTable(std::unique_ptr<RecordingReader> recording, const std::string& table_path)
      : recording_(std::move(recording)), info_(recording_->info()) {
    std::erase_if(info_.events, [](const Event& event) {
      return !("/" + lower_case(trim(event.label))).ends_with("/simulated");
    });
    const size_t n_kept = info_.events.size();
    add_events(table_path, info_);
    if (n_kept > 0 &&
        std::ranges::count(std::span(info_.events).subspan(n_kept), "simulated", &Event::label) > 0)
      info_.events.erase(info_.events.begin(), info_.events.begin() + n_kept);
  }

  const RecordingInfo& info() const override { return info_; }
  bool next(SampleChunk& chunk) override { return recording_->next(chunk); }

 private:
  std::unique_ptr<RecordingReader> recording_;
  RecordingInfo info_;
};

}  // namespace

std::unique_ptr<RecordingReader> replace_events(std::unique_ptr<RecordingReader> recording,
                                                const std::string& table_path) {
  return std::make_unique<ReaderWithTable>(std::move(recording), table_path);
}

std::optional<std::string> find_bids_events(const std::string& recording_path) {
  std::filesystem::path path(recording_path);
  const std::string stem = path.stem();
  if (!stem.ends_with("_eeg")) return {};
  path.replace_filename(stem.substr(0, stem.size() - 3) + "events.tsv");
  std::error_code ignored;
  if (!is_regular_file(path, ignored)) return {};
  return path;
}

std::string label_of(std::string_view cell) {
  if (is_missing_value(cell)) return {};
  if (cell.find_first_of(".,") != std::string_view::npos && !could_group_thousands(cell, ',')) {
    const auto code = parse_cell(cell);
    if (code && *code == std::round(*code) && std::abs(*code) < kMaxWholeCode)
      return std::to_string(std::llround(*code));
  }
  return std::string(cell);
}

}  // namespace ambula
