#include "ambula/io/events_table.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/bids.h"
#include "ambula/io/event_clock.h"
#include "ambula/io/event_labels.h"
#include "ambula/io/foreign_formats.h"
#include "ambula/io/formats/eeglab.h"
#include "ambula/io/formats/fif.h"
#include "ambula/io/formats/mat_events.h"
#include "ambula/io/label_list.h"
#include "ambula/io/limits.h"
#include "ambula/io/table.h"

namespace ambula {
namespace {

constexpr size_t kMaxHeadingsInMessage = 12;
constexpr double kMaxWholeCode = 1e15;
// A `value` column with more values than this for one type holds measurements, not codes.
constexpr size_t kMostValuesOfType = 32;
// No cue lasts this many seconds, so a longer duration has another unit.
constexpr double kLongestCueS = 200;

struct Columns {
  size_t onset = 0;
  std::optional<size_t> duration;
  std::optional<size_t> end;
  std::vector<size_t> labels;   // A row's label comes from the first of these that has a value.
  std::optional<size_t> value;  // This is BIDS's column of codes, where it stands beside the types.
  std::optional<size_t> sample;  // This is BIDS's too, where it stands beside the onsets.
};

bool counts_samples(const Heading& heading) {
  return heading.unit == "samples" || heading.key.find("sample") != std::string::npos;
}

std::string list_headings(const TableLayout& layout) {
  return layout.has_header ? name_some(each(layout.headings, &Heading::name), kMaxHeadingsInMessage)
                           : "none";
}

Columns find_columns(const TableLayout& layout, const std::string& label_column) {
  auto onset = layout.find({"onset",   "onsets",      "onsettime", "start",       "starttime",
                            "begin",   "time",        "latency",   "timestamp",   "timestamps",
                            "t",       "seconds",     "sample",    "onsetsample", "startsample",
                            "samples", "sampleindex", "unixtime",  "datetime",    "date"});
  // Emotiv's marker files have both.
  if (onset && layout.headings[*onset].key == "latency" && layout.headings[*onset].unit.empty())
    onset = layout.find({"timestamp", "latency"});
  Columns columns{
      .onset = onset.value_or(0),
      .duration = layout.find({"duration", "durations", "dur", "length"}),
      .end = layout.find({"end", "endtime", "stop", "stoptime", "offset", "endsample"})};
  for (const std::string_view key :
       {"trialtype", "label",    "labels",    "description", "event",     "eventtype",
        "eventname", "type",     "condition", "class",       "marker",    "annotation",
        "name",      "task",     "value",     "code",        "eventcode", "eventid",
        "trigger",   "stimulus", "identifier"}) {
    if (const auto column = layout.find({key})) columns.labels.push_back(*column);
  }
  if (!label_column.empty()) {
    columns.labels = {find_label_column(layout, label_column)};
  } else if (layout.find({"trialtype"})) {
    columns.value = layout.find({"value"});
  }
  if (!onset || columns.labels.empty()) {
    fail(
        "it has no column of {}; its headings are: {}. Head the columns onset, duration (both in "
        "seconds) and label{}.",
        onset ? "labels" : "onsets", list_headings(layout),
        onset ? ", or name the labels' with " + setting("label_column") : "");
  }
  if (layout.headings[*onset].key == "onset") columns.sample = layout.find({"sample"});
  // EEGLAB's latencies are samples, and other programs' are seconds or milliseconds.
  const Heading& heading = layout.headings[*onset];
  if (heading.key == "latency" && heading.unit.empty())
    fail("'{0}' has no unit. Head it '{0} (s)', '{0} (ms)' or '{0} (samples)'.", heading.name);
  for (const size_t column : {*onset, columns.labels[0]}) {
    const Heading& used = layout.headings[column];
    if (std::ranges::count_if(layout.headings, [&](const Heading& other) {
          return other.key == used.key && other.unit == used.unit;
        }) > 1)
      fail("two columns are headed '{}'. Rename or remove one.", used.name);
  }
  return columns;
}

void read_time(const TableReader& rows, size_t column, WrittenOnsets& times) {
  const std::string_view cell = rows.text(column);
  const auto clock_s = cell.find(':') == std::string::npos ? std::nullopt : parse_clock_time(cell);
  times.are_clock_times |= clock_s.has_value();
  times.values.push_back(clock_s ? *clock_s : rows.number(column));
}

WrittenOnsets times_under(const Heading& heading) {
  return {.heading = heading.name,
          .seconds_per_unit =
              seconds_per_unit(heading.unit.empty() ? heading.key : heading.unit).value_or(0),
          .counts_samples = counts_samples(heading),
          .suggests_stamps = heading.key.starts_with("time") || heading.key == "t"};
}

// Returns whether most of the durations, as seconds, would be too long for a cue, or would reach
// past the next two events.
bool are_too_long(std::span<const double> durations, std::span<const double> onsets_s) {
  std::vector<double> sorted_s;
  std::ranges::copy_if(onsets_s, std::back_inserter(sorted_s),
                       [](double t) { return !std::isnan(t); });
  std::ranges::sort(sorted_s);
  size_t n_timed = 0;
  size_t n_too_long = 0;
  for (size_t i = 0; i < durations.size(); ++i) {
    if (!(durations[i] > 0) || std::isnan(onsets_s[i])) continue;
    const auto n_inside = std::ranges::lower_bound(sorted_s, onsets_s[i] + durations[i]) -
                          std::ranges::upper_bound(sorted_s, onsets_s[i]);
    ++n_timed;
    n_too_long += durations[i] > kLongestCueS || n_inside >= 2 ? 1 : 0;
  }
  return 2 * n_too_long > n_timed;
}

// Returns the seconds in one unit of the durations.
double duration_unit_s(const WrittenOnsets& durations, const PlacedOnsets& onsets,
                       RecordingInfo& info) {
  if (durations.counts_samples) return 1 / info.sampling_rate_hz;
  if (durations.are_clock_times) return 1;
  if (durations.seconds_per_unit > 0) return durations.seconds_per_unit;
  if (onsets.seconds_per_unit >= 1 || !are_too_long(durations.values, onsets.times_s)) return 1;
  info.warnings.push_back(fmt::format(
      "'{}' has no unit, and is too long for seconds, so it is read in the unit of the onsets.",
      durations.heading));
  return onsets.seconds_per_unit;
}

// Where one type has several values, the label becomes TYPE/VALUE, as in MNE-BIDS.
void add_values(std::span<const std::string> values, std::span<Event> events) {
  std::map<std::string, std::set<std::string>> values_of_type;
  for (size_t i = 0; i < events.size(); ++i) {
    if (!values[i].empty() && values[i] != events[i].label)
      values_of_type[events[i].label].insert(values[i]);
  }
  // A class that names the type still matches TYPE/CODE, but not TYPE/TEXT.
  const bool allows_text = values_of_type.size() == 1;
  std::erase_if(values_of_type, [&](const auto& entry) {
    const auto is_code = [](const std::string& value) {
      return value.find_first_not_of("0123456789") == std::string::npos;
    };
    return entry.second.size() < 2 || entry.second.size() > kMostValuesOfType ||
           !(allows_text || std::ranges::all_of(entry.second, is_code));
  });
  for (size_t i = 0; i < events.size(); ++i) {
    if (!values[i].empty() && values_of_type.contains(events[i].label))
      events[i].label += "/" + values[i];
  }
}

// MNE's list of events has no headings. A row holds a sample, in older files also its time, and
// then the codes before and after the event. Returns whether the table is one, and heads it.
bool head_list_of_mne(const std::string& path, TableLayout& layout, RecordingInfo& info) {
  const size_t width = layout.headings.size();
  if (layout.has_header || width < 3 || width > 4 || layout.first_rows.empty()) return false;
  const std::string name = lower_case(path);
  const bool is_so_named =
      name.ends_with(".eve") || name.ends_with("eve.txt") || name.ends_with("eve.lst");
  const auto fits = [&](const TableRow& row) {
    const double sample = parse_cell(row[0]).value_or(NAN);
    return sample == std::round(sample) && parse_cell(row.back()) &&
           (is_so_named || parse_cell(row[width - 2]) == 0);
  };
  if (!std::ranges::all_of(layout.first_rows, fits)) return false;
  if (!is_so_named)
    info.warnings.emplace_back(
        "The table has no headings, and is read as MNE's list of events: a sample, 0 and a code. "
        "If it is not, head its columns.");
  layout.headings.front() = parse_heading("sample");
  layout.headings.back() = parse_heading("code");
  return true;
}

// MNE saves annotations under these three headings. As text, they may follow the date that they
// count from.
void note_origin_of_annotations(const TableLayout& layout, EventOrigin& origin) {
  origin.skips_gaps |= layout.find({"onset"}) == 0 && layout.find({"duration"}) == 1 &&
                       layout.find({"description"}) == 2;
  for (const std::string& line : layout.preamble) {
    const auto [name, date] = split_once(line, ':');
    if (parse_heading(name).key == "origtime")
      origin.zero_date_s = parse_clock_time(trim(date.substr(0, date.find_first_of(",;\t\""))));
  }
}

std::vector<Event> read_events(EventOrigin origin, const ReadOptions& options,
                               RecordingInfo& info) {
  const std::string& path = options.events_path;
  TableLayout layout = read_layout(path);
  note_origin_of_annotations(layout, origin);
  const bool is_list_of_mne = head_list_of_mne(path, layout, info);
  if (is_list_of_mne) origin = {.first_sample_s = numbering_start_s(info), .skips_gaps = true};
  const Columns columns = find_columns(layout, options.label_column);
  const auto second_time = columns.duration ? columns.duration : columns.end;
  WrittenOnsets onsets = times_under(layout.headings[columns.onset]);
  WrittenOnsets seconds = second_time ? times_under(layout.headings[*second_time]) : onsets;
  onsets.origin = origin;
  std::vector<Event> events;
  std::vector<std::string> values;
  TableReader rows(path, layout, std::max(columns.onset, columns.labels[0]) + 1);
  while (rows.next()) {
    if (events.size() == kMaxEvents)
      fail("it has over {} rows, which is the limit. Give a table of the cues alone.", kMaxEvents);
    // The code 0 marks the end of a trigger, or the start of the recording.
    if (is_list_of_mne && label_of(rows.text(columns.labels[0])) == "0") continue;
    read_time(rows, columns.onset, onsets);
    if (columns.sample)
      onsets.samples.push_back(parse_cell(rows.text(*columns.sample)).value_or(NAN));
    if (second_time) read_time(rows, *second_time, seconds);
    std::string& label = events.emplace_back().label;
    for (const size_t column : columns.labels) {
      if (label.empty()) label = label_of(rows.text(column));
    }
    // A word for a missing value, such as "none", can also be a condition's name, so it is kept.
    if (label.empty()) label = rows.text(columns.labels[0]);
    if (columns.value) values.push_back(label_of(rows.text(*columns.value)));
  }
  for (const std::string& warning : rows.warnings())
    info.warnings.push_back(fmt::format("{}: {}", path, warning));
  if (columns.value) add_values(values, events);

  const PlacedOnsets placed = place_onsets(onsets, options.events_clock, info);
  const double unit_s = columns.duration ? duration_unit_s(seconds, placed, info) : 0;
  // An end without a unit has that of the onset.
  const double end_unit_s = seconds.counts_samples         ? 1 / info.sampling_rate_hz
                            : seconds.seconds_per_unit > 0 ? seconds.seconds_per_unit
                                                           : placed.seconds_per_unit;
  for (size_t i = 0; i < events.size(); ++i) {
    events[i].onset_s = placed.times_s[i];
    if (!second_time || std::isnan(seconds.values[i])) continue;
    events[i].duration_s = columns.duration ? seconds.values[i] * unit_s
                                            : seconds.values[i] * end_unit_s -
                                                  onsets.values[i] * placed.seconds_per_unit;
  }
  return events;
}

// Returns the events in a MATLAB file, such as the header that BioSig's sload gives.
std::vector<Event> read_events_of_mat(const ReadOptions& options, RecordingInfo& info) {
  const double rate_hz = info.sampling_rate_hz;
  std::vector<Event> events =
      read_mat_events(MatScope(read_whole_mat(options.events_path)), options.label_column,
                      {info.n_samples, rate_hz}, info.warnings);
  const PlacedOnsets placed = place_onsets(
      {.values = each(events, [&](const Event& event) { return event.onset_s * rate_hz; }),
       .counts_samples = true},
      options.events_clock, info);
  for (size_t i = 0; i < events.size(); ++i) events[i].onset_s = placed.times_s[i];
  return events;
}

// Returns the events that replace the file's, or nothing if the table only gave those their labels.
std::optional<std::vector<Event>> read_any_table(const EventOrigin& origin,
                                                 const ReadOptions& options, RecordingInfo& info) {
  const std::string& path = options.events_path;
  const InputFile file(path);
  if (file.size() > kMaxEventsTableBytes)
    fail("it is over {} MB, which is the limit. Give a table of the cues alone.",
         kMaxEventsTableBytes >> 20);
  const std::string head = file.read(0, std::min<uint64_t>(file.size(), kHeadBytes));
  try {
    if (const auto labels = read_label_list(path)) {
      info.warnings.push_back(label_cues(*labels, info.events));
      return {};
    }
  } catch (const InputError&) {
    // A MATLAB file whose labels fit no cues may hold their times too.
    std::vector<Event> events =
        is_matlab(head) ? read_events_of_mat(options, info) : std::vector<Event>();
    if (events.empty()) throw;
    return events;
  }
  if (is_fif(head))
    fail(
        "this is a FIF file, and no table. Save MNE's annotations or events under a name that ends "
        "in .txt.");
  refuse_foreign_format(path, head);
  return read_events(origin, options, info);
}

// A table gives the cues. What the recording says of its own signal still holds, so this leaves
// only those of its events that do, and that the table does not repeat. GDF's rejection of a trial
// needs the trials' starts.
void keep_marks_not_in(std::span<const Event> table, RecordingInfo& info) {
  const bool has_rejections = std::ranges::count(info.events, "1023", &Event::label) > 0 &&
                              std::ranges::count(info.events, "768", &Event::label) > 0 &&
                              std::ranges::count(table, "1023", &Event::label) == 0;
  const bool repeats_starts = std::ranges::count(table, "768", &Event::label) > 0;
  const bool repeats_simulation = std::ranges::any_of(table, marks_simulation, &Event::label);
  std::set<double> bad_onsets_s;
  for (const Event& event : table) {
    if (marks_bad_signal(event.label) && !std::isnan(event.onset_s))
      bad_onsets_s.insert(event.onset_s);
  }
  const double rounding_s = 2 / info.sampling_rate_hz;
  std::erase_if(info.events, [&](const Event& event) {
    if (marks_simulation(event.label)) return repeats_simulation;
    if (event.label == "768") return !has_rejections || repeats_starts;
    if (event.label == "1023") return !has_rejections;
    const auto same = bad_onsets_s.lower_bound(event.onset_s - rounding_s);
    return !marks_bad_signal(event.label) ||
           (same != bad_onsets_s.end() && *same <= event.onset_s + rounding_s);
  });
}

class ReaderWithTable : public RecordingReader {
 public:
  ReaderWithTable(std::unique_ptr<RecordingReader> recording, const std::string& table_path)
      : recording_(std::move(recording)), info_(recording_->info()) {
    take_events_from_table({.events_path = table_path}, info_);
  }

  const RecordingInfo& info() const override { return info_; }
  bool next(SampleChunk& chunk) override { return recording_->next(chunk); }

 private:
  std::unique_ptr<RecordingReader> recording_;
  RecordingInfo info_;
};

}  // namespace

void take_events_from_table(const ReadOptions& options, RecordingInfo& info) {
  take_events_counted_from({}, options, info);
}

void take_events_counted_from(const EventOrigin& origin, const ReadOptions& options,
                              RecordingInfo& info) {
  auto events =
      with_context(options.events_path, [&] { return read_any_table(origin, options, info); });
  if (!events) return;
  if (const Segment& last = info.segments.back(); origin.spans_other_parts)
    keep_events_of_part(last.onset_s + last.n_samples / info.sampling_rate_hz,
                        info.sampling_rate_hz, *events);
  // A table is the way to correct the events of Ambula's own runs.
  if (!info.has_exact_rails) warn_of_disagreement(*events, info);
  keep_marks_not_in(*events, info);
  std::ranges::move(*events, std::back_inserter(info.events));
}

std::unique_ptr<RecordingReader> replace_events(std::unique_ptr<RecordingReader> recording,
                                                const std::string& table_path) {
  return std::make_unique<ReaderWithTable>(std::move(recording), table_path);
}

std::optional<std::string> find_bids_events(const std::string& recording_path) {
  return find_sidecar(recording_path, "events.tsv");
}

size_t find_label_column(const TableLayout& layout, const std::string& name) {
  size_t column = place_of(each(layout.headings, &Heading::name), name);
  if (const std::string key = parse_heading(name).key;
      column == layout.headings.size() && !key.empty())
    column = layout.find({key}).value_or(column);
  if (column == layout.headings.size())
    fail("{} names no column. Choose from: {}.", setting("label_column", name),
         list_headings(layout));
  return column;
}

std::string label_of(std::string_view cell) {
  if (is_missing_value(cell)) return {};
  if (cell.find_first_of(".,") != std::string_view::npos && !could_group_thousands(cell, ',')) {
    const auto code = parse_cell(cell);
    if (code && *code == std::round(*code) && std::abs(*code) < kMaxWholeCode)
      return std::to_string(std::llround(*code));
  }
  return std::string(without_formula_guard(cell));
}

}  // namespace ambula
