#include "ambula/io/formats/csv.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/events_table.h"
#include "ambula/io/formats/signal_table.h"
#include "ambula/io/formats/vendor_columns.h"
#include "ambula/io/table.h"
#include "ambula/io/trigger_events.h"

namespace ambula {
namespace {

// Without a header, a column must rise over this many rows to be taken for a time or a counter.
constexpr size_t kEnoughRows = 16;
// A column that steps by 1 but starts above this is not taken for a counter.
constexpr double kMaxFirstCount = 1e9;

bool is_one_of(std::string_view key, std::initializer_list<std::string_view> keys) {
  return std::ranges::count(keys, key) > 0;
}

bool is_time(const Heading& heading) {
  return is_one_of(heading.key, {"t", "times", "timems", "sec", "secs", "seconds", "ms", "zeit",
                                 "tiempo", "temps", "tempo", "elapsed"}) ||
         heading.key.ends_with("time") || heading.key.find("timestamp") != std::string::npos ||
         // OpenViBE writes this.
         (heading.key.starts_with("time") && heading.key.ends_with("hz"));
}

bool is_index(const Heading& heading) {
  return is_one_of(heading.key, {"index", "idx", "sample", "samples", "sampleindex", "samplenumber",
                                 "samplenum", "n", "row", "frame", "unnamed0"});
}

bool is_marker(const Heading& heading) {
  std::string_view key = heading.key;
  key = key.substr(0, key.find_last_not_of("0123456789") + 1);
  if (key.ends_with('s')) key.remove_suffix(1);
  return is_one_of(key, {"marker", "markerchannel", "markervalue", "event", "eventid", "eventcode",
                         "eventtype", "trigger", "trig", "stim", "stimulu", "sti", "label",
                         "annotation", "condition", "clas", "trialtype"});
}

std::vector<double> first_numbers(const TableLayout& layout, size_t column) {
  std::vector<double> numbers;
  for (const TableRow& row : layout.first_rows) {
    if (const auto number = parse_cell(row[column])) numbers.push_back(*number);
  }
  return numbers;
}

bool holds_words(const TableLayout& layout, size_t column) {
  const size_t n_words = std::ranges::count_if(layout.first_rows, [&](const TableRow& row) {
    return !is_missing_value(row[column]) && !parse_cell(row[column]);
  });
  return n_words > first_numbers(layout, column).size();
}

// Takes an unnamed first column that never falls for a counter or a time, since no signal rises for
// long without once falling.
void place_unnamed_first_column(SignalTable& table) {
  const std::vector<double> values = first_numbers(table.layout, 0);
  if (values.size() < (table.layout.has_header ? 2 : kEnoughRows) ||
      !std::ranges::is_sorted(values) || values.front() == values.back())
    return;
  if (values[1] - values[0] == 1 && values[0] <= kMaxFirstCount) {
    table.counter_column = 0;
  } else if (!table.time_column) {
    table.time_column = 0;
    table.warnings.emplace_back("The first column has no name and only rises, so it is the time.");
  }
}

// Under a single heading, "1,5" could be two values, or one with a decimal comma.
void refuse_lone_decimal_commas(const TableLayout& layout) {
  if (layout.has_header || layout.headings.size() != 2 || layout.delimiter != ',' ||
      layout.decimal_mark != 0 || layout.preamble.empty() || layout.first_rows.empty() ||
      is_comment_line(layout.preamble.back()))
    return;
  fail(
      "line {}: '{}' could be two values, or one with a decimal comma. Give each column a "
      "heading, and use decimal points.",
      layout.n_lines_before_data + 1, join(layout.first_rows[0], ","));
}

}  // namespace

bool is_csv(std::string_view head) {
  const std::string text = decode_text(head);
  const TableLayout layout = detect_layout(text);
  const size_t n_numeric = std::ranges::count_if(layout.first_rows, [](const TableRow& row) {
    return std::ranges::any_of(row, [](const auto& cell) { return parse_cell(cell).has_value(); });
  });
  // A writer that was cut off can leave zeros at the end, but text has none before that.
  return trim(text).find('\0') == std::string::npos && n_numeric * 2 > layout.first_rows.size();
}

std::unique_ptr<RecordingReader> open_csv(const std::string& path, const ReadOptions& options) {
  SignalTable table;
  table.format = "CSV";
  table.layout = read_layout(path);
  const TableLayout& layout = table.layout;
  const std::vector<Heading>& headings = layout.headings;
  refuse_lone_decimal_commas(layout);
  if (layout.find({"onset"}) && layout.find({"duration"}))
    fail("this is a table of events. Give the recording, and this file with {}.",
         setting("events"));
  if (layout.find({"evidence"}) && layout.find({"devicestate"}))
    fail("this is a table of decisions. Give the recording.");
  std::set<size_t> used = apply_vendor_layout(table);
  const auto vendors_counter = table.counter_column;
  for (size_t c = headings.size(); c-- > 0;) {
    if (is_time(headings[c])) table.time_column = c;
    if (is_index(headings[c])) table.counter_column = c;
  }
  if (!options.label_column.empty()) {
    const size_t column = find_label_column(layout, options.label_column);
    if (table.joined_events && table.joined_events->codes != column) table.joined_events.reset();
    if (!table.joined_events) table.marker_columns = {column};
    used.insert(column);
  }
  const std::string trigger = lower_case(trigger_name(options.trigger));
  if (headings.size() > 1 && headings[0].name.empty()) place_unnamed_first_column(table);
  if (table.time_column && table.seconds_per_unit == 0 && !layout.first_rows.empty()) {
    const Heading& time = headings[*table.time_column];
    table.seconds_per_unit =
        parse_clock_time(layout.first_rows[0][*table.time_column])
            ? 1
            : seconds_per_unit(time.unit.empty() ? time.key : time.unit).value_or(0);
  }
  if (table.counter_column) {  // A counter that wraps does not show gaps reliably.
    if (!std::ranges::is_sorted(first_numbers(layout, *table.counter_column)) &&
        is_index(headings[*table.counter_column]))
      table.counter_column.reset();
  }
  std::vector<std::string> skipped;
  for (size_t c = 0; c < headings.size(); ++c) {
    const Heading& heading = headings[c];
    const bool is_trigger = !trigger.empty() && lower_case(heading.name) == trigger;
    if ((used.contains(c) && !is_trigger) || c == table.time_column ||
        (c == table.counter_column && c != vendors_counter) || is_time(heading) ||
        is_index(heading) || is_one_of(heading.key, {"epoch", "eventdate", "eventduration"}) ||
        (heading.name.empty() && first_numbers(layout, c).empty() && !holds_words(layout, c)))
      continue;
    if (is_trigger) {
      table.channels.push_back({.name = heading.name, .kind = ChannelKind::kTrigger, .unit = ""});
      table.channel_columns.push_back(c);
    } else if (is_marker(heading)) {
      if (options.label_column.empty()) table.marker_columns.push_back(c);
    } else if (holds_words(layout, c) ||
               is_one_of(heading.key, {"note", "notes", "comment", "comments"})) {
      skipped.push_back(heading.name.empty() ? std::to_string(c + 1) : heading.name);
    } else {
      table.channels.push_back({.name = heading.name, .unit = heading.unit});
      table.channel_columns.push_back(c);
    }
  }
  if (!skipped.empty()) {
    table.warnings.push_back(
        fmt::format("These columns hold text, and are left out: {}. {} makes one the events.",
                    name_some(skipped), setting("label_column")));
  }
  return open_signal_table(path, table, options);
}

}  // namespace ambula
