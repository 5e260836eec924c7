#include "ambula/io/formats/easy.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/csv.h"
#include "ambula/io/formats/signal_table.h"
#include "ambula/io/table.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

// A row holds the EEG, perhaps three axes of acceleration and one additional channel, and then two
// more columns: the trigger and the Unix time in milliseconds.
constexpr size_t kTriggerAndTime = 2;
// A last column in this range, the years 2001 to 2286, is taken for Unix time.
constexpr double kEarliestUnixMs = 1e12;
constexpr double kLatestUnixMs = 1e13;

struct InfoFile {
  std::vector<std::string> names;
  double n_eeg_channels = 0;
  double sampling_rate_hz = 0;
  std::string unit = "nV";
};

InfoFile read_info(filesystem::path path) {
  InfoFile info;
  std::error_code ignored;
  if (!is_regular_file(path.replace_extension(".info"), ignored) &&
      !is_regular_file(path.replace_extension(".INFO"), ignored))
    return info;
  LineReader lines(path);
  while (const auto line = lines.next()) {
    const size_t colon = line->find(':');
    if (colon == std::string_view::npos) continue;
    const std::string key = lower_case(trim(line->substr(0, colon)));
    const std::string_view value = trim(line->substr(colon + 1));
    const double number = parse_cell(value.substr(0, value.find(' '))).value_or(0);
    if (key == "number of eeg channels") info.n_eeg_channels = number;
    if (key == "eeg sampling rate") info.sampling_rate_hz = std::max(number, 0.0);
    if (key == "eeg units" && !value.empty()) info.unit = value;
    if (key.starts_with("channel ") && parse_number(key.substr(8))) info.names.emplace_back(value);
  }
  return info;
}

// Returns the number of EEG channels (8, 20 or 32) of the device that writes `n_signals` columns,
// or 0 if none does.
size_t device_channels(size_t n_signals) {
  for (const size_t n_eeg : {8, 20, 32}) {
    for (const size_t n_more : {0, 1, 3, 4}) {
      if (n_eeg + n_more == n_signals) return n_eeg;
    }
  }
  return 0;
}

}  // namespace

bool is_easy(std::string_view head) {
  const TableLayout layout = detect_layout(decode_text(head));
  if (layout.has_header || layout.first_rows.empty() || layout.headings.size() <= kTriggerAndTime)
    return false;
  const TableRow& row = layout.first_rows[0];
  const double unix_ms = parse_number(row.back()).value_or(0);
  return unix_ms > kEarliestUnixMs && unix_ms < kLatestUnixMs && parse_number(row[0]);
}

std::unique_ptr<RecordingReader> open_easy(const std::string& path, const ReadOptions& options) {
  SignalTable table;
  table.format = "Neuroelectrics";
  table.layout = read_layout(path);
  if (table.layout.headings.size() <= kTriggerAndTime) return open_csv(path, options);
  const size_t n_signals = table.layout.headings.size() - kTriggerAndTime;
  InfoFile info = read_info(path);
  if (info.n_eeg_channels < 1) info.n_eeg_channels = static_cast<double>(info.names.size());
  if (info.n_eeg_channels > static_cast<double>(n_signals)) {
    fail(
        "its .info file lists {:g} EEG channels, and its rows hold at most {}. Put the right "
        ".info file beside it, or none.",
        info.n_eeg_channels, n_signals);
  }
  auto n_eeg = static_cast<size_t>(info.n_eeg_channels);
  if (n_eeg == 0) {
    n_eeg = device_channels(n_signals);
    // Other programs also end their rows with Unix time. So a file with another extension must have
    // a device's number of columns, whole numbers and tabs.
    if (lower_case(filesystem::path(path).extension().string()) != ".easy" &&
        (n_eeg == 0 || table.layout.decimal_mark != 0 || table.layout.delimiter != '\t'))
      return open_csv(path, options);
    if (n_eeg == 0) n_eeg = n_signals;
    table.warnings.push_back(fmt::format(
        "No .info file describes it, so the first {} columns are taken for EEG in nV.", n_eeg));
  }
  info.names.resize(n_eeg);
  for (size_t c = 0; c < n_eeg; ++c) {
    table.channels.push_back({.name = info.names[c], .unit = info.unit});
    table.channel_columns.push_back(c);
  }
  table.marker_columns = {n_signals};
  table.time_column = n_signals + 1;
  table.seconds_per_unit = 1e-3;
  table.sampling_rate_hz = info.sampling_rate_hz;
  return open_signal_table(path, table, options);
}

}  // namespace ambula
