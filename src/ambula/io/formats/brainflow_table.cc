#include "ambula/io/formats/brainflow_table.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>

#include "ambula/io/board_channels.h"
#include "ambula/io/formats/csv.h"
#include "ambula/io/formats/signal_table.h"
#include "ambula/io/table.h"

namespace ambula {
namespace {

constexpr size_t kTimeAndMarker = 2;
// A column in this range, the years 2001 to 2286, is taken for Unix time.
constexpr double kEarliestUnixS = 1e9;
constexpr double kLatestUnixS = 1e10;

enum class Counter { kUnused, kOfSamples, kOfPackets };  // It is the first column.

// A file does not name its board, so the number of columns stands for it. These are from
// BrainFlow's board descriptions. Of two with one width, the first that fits the samples counts.
struct Board {
  std::string_view name;
  size_t n_columns;
  size_t n_eeg;
  size_t first_eeg = 1;
  Counter counter = Counter::kUnused;
};
constexpr std::array kBoards{
    Board{"Cyton", 24, 8, 1, Counter::kOfSamples},
    Board{"CytonDaisy", 32, 16, 1, Counter::kOfSamples},  // And the synthetic board.
    Board{"Ganglion", 15, 4, 1, Counter::kOfPackets},
    Board{"Unicorn", 19, 8, 0},
    Board{"Muse2016", 7, 4, 1, Counter::kOfPackets},  // And the Enophone.
    Board{"Muse2", 8, 4, 1, Counter::kOfPackets},     // And the Muse S and the Explore 4.
    Board{"BrainBit", 12, 4},
    Board{"Crown", 12, 8},  // And the Notion and the Explore 8.
    Board{"FreeEEG32", 35, 32},
    Board{"AntNeuro", 14, 8},
    Board{"AntNeuro", 22, 16},
    Board{"AntNeuro", 34, 24},
    Board{"AntNeuro", 38, 32},
    Board{"AntNeuro", 62, 32},
    Board{"AntNeuro", 70, 64},
    Board{"AntNeuro", 94, 64},
};

bool fits(const Board& board, const TableLayout& layout) {
  if (board.n_columns != layout.headings.size()) return false;
  const auto all_rows = [&](const auto& holds) {
    return std::ranges::all_of(layout.first_rows, holds);
  };
  // A BrainBit's four resistances follow its EEG, and are not measured during a recording.
  const auto has_first_resistances = [&](const TableRow& row) {
    constexpr size_t kFirst = 5;
    constexpr size_t kEnd = 9;
    return std::equal(&row[kFirst], &row[kEnd], &layout.first_rows[0][kFirst]);
  };
  // No input of ANT Neuro's takes more than a volt.
  const auto is_in_volts = [&](const TableRow& row) {
    return std::ranges::none_of(
        std::span(row).subspan(board.first_eeg, board.n_eeg),
        [](const std::string& cell) { return std::abs(parse_cell(cell).value_or(0)) > 1; });
  };
  if (board.name == "BrainBit") return all_rows(has_first_resistances);
  return board.name != "AntNeuro" || all_rows(is_in_volts);
}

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
  const auto* board =
      std::ranges::find_if(kBoards, [&](const Board& known) { return fits(known, table.layout); });
  const bool is_known = board != kBoards.end();
  const Counter counter = is_known ? board->counter : Counter::kUnused;
  if (counter != Counter::kUnused) table.counter_column = 0;
  if (counter == Counter::kOfSamples) table.counter_modulus = kCounterModulus;
  if (counter == Counter::kOfPackets) table.packet_board = board->name;
  // Every column stays a channel, so that its name, such as #1, is its row in BrainFlow's arrays.
  // Those of another board are judged by their samples.
  for (size_t c = 0; c < n_columns; ++c) {
    const bool may_be_eeg = is_known ? c >= board->first_eeg && c < board->first_eeg + board->n_eeg
                                     : c > 0 && c < *table.time_column;
    table.channels.push_back(may_be_eeg ? eeg_channel_of_board(is_known ? board->name : "")
                                        : Channel{.kind = ChannelKind::kOther, .unit = ""});
    table.channel_columns.push_back(c);
  }
  return open_signal_table(path, table, options);
}

}  // namespace ambula
