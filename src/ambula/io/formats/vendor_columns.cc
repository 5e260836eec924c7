#include "ambula/io/formats/vendor_columns.h"

#include <algorithm>

#include <cmath>
#include "ambula/core/lists.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

// Returns the number that `text` starts with, or 0 if there is none.
double leading_number(std::string_view text) {
  text = trim(text);
  return parse_number(text.substr(0, text.find_first_not_of("0123456789."))).value_or(0);
}

// Since version 2, the first heading is "Time:128Hz", and the last three hold the events. Version 1
// has a last column "Sampling Rate", with a value in its first row only.
void apply_openvibe(SignalTable& table, std::set<size_t>& used) {
  const TableLayout& layout = table.layout;
  const std::string first = lower_case(layout.headings[0].name);
  if (first.starts_with("time:") && first.ends_with("hz")) {
    table.sampling_rate_hz = leading_number(first.substr(first.find(':') + 1));
    table.seconds_per_unit = 1;
  }
  const auto codes = layout.find({"eventid"});
  if (codes && (table.sampling_rate_hz > 0 || layout.headings[*codes].name == "Event Id")) {
    table.joined_events = {*codes, layout.find({"eventdate"}), layout.find({"eventduration"})};
    used.insert(*codes);
  }
  if (const auto rate = layout.find({"samplingrate", "samplerate", "samplingfrequency"})) {
    table.sampling_rate_hz = std::max(parse_cell(layout.first_rows[0][*rate]).value_or(0), 0.0);
    used.insert(*rate);
  }
}

// The first line is "title:..., sampling rate:eeg_128;mot_32, ...". Older files have
// "sampling:128", and give the headings there too, as "labels:COUNTER INTERPOLATED AF3 ...".
void apply_emotiv(SignalTable& table, std::set<size_t>& used) {
  TableLayout& layout = table.layout;
  if (!layout.preamble.empty() && layout.preamble[0].starts_with("title:")) {
    for (const std::string& entry : split(layout.preamble[0], ',')) {
      const auto [key, value] = split_once(entry, ':');
      if (key.starts_with("sampling"))
        table.sampling_rate_hz = leading_number(value.substr(value.starts_with("eeg_") ? 4 : 0));
      if (key != "labels") continue;
      layout.headings.clear();
      for (const std::string& name : split(value, ' '))
        layout.headings.push_back(parse_heading(name));
      for (TableRow& row : layout.first_rows) row.resize(layout.headings.size());
    }
  }
  const auto value = layout.find({"markervalueint"});
  if (!value) return;
  table.marker_columns.push_back(*value);
  for (const std::string_view key : {"markervalueint", "markerindex", "markertype"}) {
    if (const auto column = layout.find({key})) used.insert(*column);
  }
}

// The Unicorn Recorder's heading row is optional. Without it, the last two of 17 columns count up
// and hold 1.
void name_unicorn_columns(TableLayout& layout) {
  const std::vector<std::string> names = split(
      "EEG 1,EEG 2,EEG 3,EEG 4,EEG 5,EEG 6,EEG 7,EEG 8,Accelerometer X,Accelerometer Y,"
      "Accelerometer Z,Gyroscope X,Gyroscope Y,Gyroscope Z,Battery Level,Counter,"
      "Validation Indicator",
      ',');
  const std::vector<TableRow>& rows = layout.first_rows;
  if (layout.has_header || layout.headings.size() != names.size() || rows.size() < 2) return;
  const auto cell = [&](size_t row, size_t from_end) {
    return parse_cell(rows[row][names.size() - from_end]).value_or(NAN);
  };
  if (cell(0, 1) == 1 && cell(1, 1) == 1 && cell(1, 2) - cell(0, 2) == 1)
    layout.headings = each(names, parse_heading);
}

// The Unicorn Recorder writes no time, and its headset has one rate.
void apply_unicorn(SignalTable& table) {
  constexpr double kRateHz = 250;
  const TableLayout& layout = table.layout;
  if (!layout.find({"eeg8"}) || layout.find({"eeg9"}) || !layout.find({"validationindicator"}))
    return;
  if (table.sampling_rate_hz == 0) table.sampling_rate_hz = kRateHz;
  table.counter_column = layout.find({"counter"});
}

void apply_mind_monitor(SignalTable& table, std::set<size_t>& used) {
  const auto elements = table.layout.find({"elements"});
  if (!elements || !table.layout.find({"rawtp9"})) return;
  table.marker_columns.push_back(*elements);
  table.has_marker_rows = true;
  used.insert(*elements);
}

}  // namespace

std::set<size_t> apply_vendor_layout(SignalTable& table) {
  std::set<size_t> used;
  if (table.layout.headings.empty() || table.layout.first_rows.empty()) return used;
  apply_emotiv(table, used);
  apply_openvibe(table, used);
  name_unicorn_columns(table.layout);
  apply_unicorn(table);
  apply_mind_monitor(table, used);
  return used;
}

}  // namespace ambula
