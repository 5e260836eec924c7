#include "ambula/io/formats/brainflow_table.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>

#include "ambula/io/formats/csv.h"
#include "ambula/io/formats/signal_table.h"
#include "ambula/io/table.h"

namespace ambula {
namespace {

constexpr size_t kTimeAndMarker = 2;
// A column in this range, the years 2001 to 2286, is taken for Unix time.
constexpr double kEarliestUnixS = 1e9;
constexpr double kLatestUnixS = 1e10;

// A file does not name its board, so the number of columns stands for it. These are from
// BrainFlow's board descriptions, for the widths whose boards agree on where the EEG is.
struct Board {
  size_t n_columns;
  size_t first_eeg;
  size_t n_eeg;
  bool counts_to_256 = false;  // Its first column counts samples, modulo 256.
};
constexpr std::array kBoards{
    Board{24, 1, 8, true},   // Cyton
    Board{32, 1, 16, true},  // Cyton with Daisy, and the synthetic board
    Board{15, 1, 4},         // Ganglion
    Board{19, 0, 8},         // Unicorn
    Board{7, 1, 4},          // Muse 2016 and Enophone
    Board{8, 1, 4},          // Muse 2, Muse S and Explore
    Board{35, 1, 32},        // FreeEEG32
};

bool has_time_before_marker(const TableLayout& layout) {
  if (layout.has_header || layout.first_rows.empty() ||
      layout.headings.size() <= kTimeAndMarker + 1)
    return false;
  return std::ranges::all_of(layout.first_rows | std::views::take(2), [](const TableRow& row) {
    const double stamp_s = parse_cell(row[row.size() - kTimeAndMarker]).value_or(0);
    return stamp_s > kEarliestUnixS && stamp_s < kLatestUnixS &&
           std::abs(parse_cell(row.back()).value_or(NAN)) < kEarliestUnixS;
  });
}

}  // namespace

bool is_brainflow_table(std::string_view head) {
  return has_time_before_marker(detect_layout(decode_text(head)));
}

std::unique_ptr<RecordingReader> open_brainflow_table(const std::string& path,
                                                      const ReadOptions& options) {
  constexpr double kCounterModulus = 256;
  SignalTable table;
  table.format = "BrainFlow";
  table.layout = read_layout(path);
  if (!has_time_before_marker(table.layout)) return open_csv(path, options);
  const size_t n_columns = table.layout.headings.size();
  table.time_column = n_columns - kTimeAndMarker;
  table.seconds_per_unit = 1;
  table.has_arrival_times = true;
  table.marker_columns = {n_columns - 1};
  const auto* board = std::ranges::find(kBoards, n_columns, &Board::n_columns);
  const bool is_known = board != kBoards.end();
  if (is_known && board->counts_to_256) {
    table.counter_column = 0;
    table.counter_modulus = kCounterModulus;
  }
  // Every column stays a channel, so that its name, such as #1, is its row in BrainFlow's arrays.
  // Those of another board are judged by their samples.
  for (size_t c = 0; c < n_columns; ++c) {
    const bool may_be_eeg = is_known ? c >= board->first_eeg && c < board->first_eeg + board->n_eeg
                                     : c > 0 && c < *table.time_column;
    table.channels.push_back(may_be_eeg ? Channel{}
                                        : Channel{.kind = ChannelKind::kOther, .unit = ""});
    table.channel_columns.push_back(c);
  }
  return open_signal_table(path, table, options);
}

}  // namespace ambula
