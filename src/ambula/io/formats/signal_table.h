// Reads what the text formats share: a table with one sample of every channel in each row.
#pragma once

#include <optional>

#include "ambula/io/recording.h"
#include "ambula/io/table_layout.h"

namespace ambula {

// OpenViBE joins the events of one row with colons, in a column each for their codes, their times
// and their durations.
struct JoinedEvents {
  size_t codes = 0;
  std::optional<size_t> dates;
  std::optional<size_t> durations;
};

struct SignalTable {
  std::string format;
  TableLayout layout;
  // The reader fills in the channels' rates, and drops their rails if the table's samples exceed
  // them.
  std::vector<Channel> channels;
  std::vector<size_t> channel_columns;
  // In these columns, each run of one value is an event, unless that value is missing, or is 0 in a
  // column that is not mostly empty.
  std::vector<size_t> marker_columns;
  std::optional<size_t> time_column;
  // This is the time column's unit, or 0 if the file does not say.
  double seconds_per_unit = 0;
  // This column shows the gaps if there is no time column.
  std::optional<size_t> counter_column;
  // The counter wraps to 0 at this value. If it never wraps, this is 0.
  double counter_modulus = 0;
  double sampling_rate_hz = 0;  // This is 0 if the file does not say.
  std::vector<std::string> warnings;
  // The time column is a computer's, so the counter is the better evidence of short gaps.
  bool has_arrival_times = false;
  // A row without samples holds only a marker, which belongs to the next sample.
  bool has_marker_rows = false;
  std::optional<JoinedEvents> joined_events;
  // If the counter counts packets, this is the name of the board that numbered them.
  std::string packet_board;
};

// Reads the whole file now, for its length, gaps and events, and again as samples are asked for.
// Throws an InputError for a bad value, or if the sampling rate is unknown.
std::unique_ptr<RecordingReader> open_signal_table(const std::string& path,
                                                   const SignalTable& table,
                                                   const ReadOptions& options);

}  // namespace ambula
