#include "ambula/cli/read_flags.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/limits.h"
#include "ambula/io/montage.h"

namespace ambula::cli {

std::vector<Flag> ReadFlags::after(std::vector<Flag> own) {
  own.insert(
      own.end(),
      {{"--events", "TABLE", &events,
        "Events from a table, in place of the file's; once for each recording"},
       {"--events-clock", "start|own|stored", &events_clock,
        "The table's times count from the first sample, are on the recording's own clock, or skip "
        "its gaps"},
       {"--label-column", "NAME", &label_column,
        "The table's column, BCI2000's state or MATLAB's vector with the labels"},
       {"--trigger", "CHANNEL[:MASK]", &trigger,
        "Events from this channel's codes, as in Status:0xFF"},
       {"--encoding", "NAME", &encoding, "The code page of text that is not Unicode, as in cp1251"},
       {"--montage", "A,B,C|FILE", &montage, "The channels' names, in file order"},
       {"--kinds", "NAME=KIND,...", &kinds,
        "Overrules channels' kinds: eeg, eog, emg, ecg, trigger or other"},
       {"--unit", "UNIT", &unit, "nV, uV, mV or V, whatever the file says"},
       {"--sampling-rate", "HZ", &sampling_rate_hz,
        "Gives or overrules the rate of a file or stream"},
       {"--stream", "NAME|N", &stream, "Which signal of an XDF, OpenViBE or MATLAB file"}});
  return own;
}

std::vector<Flag> ReadFlags::after_with_folders(std::vector<Flag> own) {
  std::ranges::move(run_choice_flags(runs), std::back_inserter(own));
  return after(std::move(own));
}

std::vector<Flag> run_choice_flags(RunChoice& runs) {
  return {{"--subject", "ID[,ID]", &runs.subject, "Of a BIDS folder: only these people"},
          {"--session", "ID[,ID]", &runs.session, "Of a BIDS folder: only these sessions"},
          {"--task", "NAME[,NAME]", &runs.task, "Of a BIDS folder: only these tasks"},
          {"--run", "N[,N]", &runs.run, "Of a BIDS folder: only these runs"}};
}

ReadOptions ReadFlags::options(size_t recording, size_t n_recordings) const {
  if (!events.empty() && events.size() != n_recordings) {
    fail("--events is given {} times, for {} recordings. Give it once for each, in their order.",
         events.size(), n_recordings);
  }
  ReadOptions options = without_events();
  if (!events.empty()) options.events_path = events[recording];
  return options;
}

ReadOptions ReadFlags::without_events() const {
  if (sampling_rate_hz &&
      !(*sampling_rate_hz >= kMinSamplingRateHz && *sampling_rate_hz <= kMaxSamplingRateHz)) {
    fail("--sampling-rate is {}. Give samples a second, above 0 and up to {:.0f}.",
         *sampling_rate_hz, kMaxSamplingRateHz);
  }
  std::vector<std::string> entries = load_montage(montage);
  for (const std::string& entry : split(kinds, ',')) {
    if (entry.empty()) continue;
    if (entry.find('=') == std::string::npos)
      fail("--kinds {}: it gives no kind. Write a name and its kind, as in {}=eeg.", entry, entry);
    entries.push_back(entry);
  }
  return {.unit = unit,
          .montage = entries,
          .sampling_rate_hz = sampling_rate_hz.value_or(0),
          .stream = stream,
          .events_clock = events_clock,
          .label_column = label_column,
          .trigger = trigger,
          .encoding = encoding,
          .runs = runs};
}

}  // namespace ambula::cli
