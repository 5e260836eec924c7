#include "ambula/io/formats/openbci.h"

#include <algorithm>

#include "ambula/core/text.h"
#include "ambula/io/board_channels.h"
#include "ambula/io/events_table.h"
#include "ambula/io/formats/signal_table.h"
#include "ambula/io/table.h"

namespace ambula {
namespace {

constexpr size_t kGanglionChannels = 4;
constexpr int kGanglionRateHz = 200;
constexpr int kCounterModulus = 256;
// This many bytes are decoded to recognise the format. Its "%OpenBCI" must start within the first
// kSignatureOffsetLimit of them.
constexpr size_t kSignatureBytes = 1024;
constexpr size_t kSignatureOffsetLimit = 16;

// Returns the number in a line such as "%Sample Rate = 250.0 Hz", or 0 if there is none.
double preamble_number(const TableLayout& layout, std::string_view name) {
  for (const std::string& line : layout.preamble) {
    const size_t equals = line.find('=');
    if (equals == std::string::npos || lower_case(line).find(name) > equals) continue;
    const std::string_view value = trim(std::string_view(line).substr(equals + 1));
    return parse_number(value.substr(0, value.find_first_not_of("0123456789."))).value_or(0);
  }
  return 0;
}

size_t count_channels(const TableLayout& layout) {
  const size_t n_named = std::ranges::count_if(layout.headings, [](const Heading& heading) {
    return heading.key.starts_with("exg") || heading.key.starts_with("eeg");
  });
  if (n_named > 0) return n_named;
  const size_t n_after_counter = std::max<size_t>(layout.headings.size(), 1) - 1;
  const double stated = preamble_number(layout, "number of channels");
  if (stated >= 1 && stated <= static_cast<double>(n_after_counter))
    return static_cast<size_t>(stated);
  // Up to three auxiliary values and two times follow. Only the Ganglion runs at 200 Hz.
  if (preamble_number(layout, "sample rate") == kGanglionRateHz)
    return std::min(n_after_counter, kGanglionChannels);
  for (const size_t n_channels : {16, 8, 4}) {
    if (n_after_counter >= n_channels) return n_channels;
  }
  return n_after_counter;
}

// Each version of the GUI writes Unix time, or the time of day, or both, in columns of its own.
std::optional<size_t> find_time_column(const TableLayout& layout, size_t n_channels) {
  constexpr double kEarliestUnixS = 1e9;
  if (layout.first_rows.empty()) return {};
  const TableRow& row = layout.first_rows[0];
  std::optional<size_t> found;
  for (size_t c = n_channels + 1; c < row.size(); ++c) {
    if (parse_number(row[c]) > kEarliestUnixS) return c;
    if (parse_clock_time(row[c])) found = c;
  }
  return found;
}

}  // namespace

bool is_openbci(std::string_view head) {
  const std::string text = lower_case(decode_text(head.substr(0, kSignatureBytes)));
  return text.find("%openbci") < kSignatureOffsetLimit ||
         text.find("%obci") < kSignatureOffsetLimit ||
         text.starts_with("sample index, exg channel");
}

std::unique_ptr<RecordingReader> open_openbci(const std::string& path, const ReadOptions& options) {
  SignalTable table;
  table.format = "OpenBCI";
  table.layout = read_layout(path);
  const TableLayout& layout = table.layout;
  const size_t n_channels = count_channels(layout);
  const bool is_ganglion = n_channels == kGanglionChannels;
  for (size_t c = 1; c <= n_channels && c < layout.headings.size(); ++c) {
    table.channels.push_back(eeg_channel_of_board(is_ganglion ? "Ganglion" : "Cyton"));
    table.channels.back().name = layout.headings[c].name;
    table.channel_columns.push_back(c);
  }
  if (const auto marker = layout.find({"markerchannel", "marker"}))
    table.marker_columns = {*marker};
  if (!options.label_column.empty())
    table.marker_columns = {find_label_column(layout, options.label_column)};
  // The time stamps show when samples arrived, in bursts, so the counter shows short losses better.
  // The Ganglion's counter is not used, because it differs between firmware versions.
  table.time_column = find_time_column(layout, n_channels);
  table.has_arrival_times = true;
  if (!is_ganglion) table.counter_column = 0;
  table.counter_modulus = kCounterModulus;
  table.sampling_rate_hz = preamble_number(layout, "sample rate");
  return open_signal_table(path, table, options);
}

}  // namespace ambula
