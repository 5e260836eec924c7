// What the text formats share: a table with one sample of every channel in each row.
#pragma once

#include <optional>

#include "ambula/io/recording.h"
#include "ambula/io/table_layout.h"

namespace ambula {

struct SignalTable {
  std::string format;
  TableLayout layout;
  std::vector<Channel> channels;  // Their rates are filled in, and rails that samples pass removed.
  std::vector<size_t> channel_columns;
  std::vector<size_t> marker_columns;  // A run of one value, other than 0 or none, is an event.
  std::optional<size_t> time_column;
  double seconds_per_unit = 0;           // Of the time column; 0 if the file does not say.
  std::optional<size_t> counter_column;  // Shows gaps where there is no time column.
  double counter_modulus = 0;
  double sampling_rate_hz = 0;  // 0 if the file does not say.
  std::vector<std::string> warnings;
};

// Reads the file once for its length, gaps and events, and again for its samples.
std::unique_ptr<RecordingReader> open_signal_table(const std::string& path,
                                                   const SignalTable& table,
                                                   const ReadOptions& options);

}  // namespace ambula
