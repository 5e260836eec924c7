#include "ambula/cli/read_flags.h"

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
       {"--montage", "A,B,C|FILE", &montage, "The channels' names, in file order"},
       {"--kinds", "NAME=KIND,...", &kinds,
        "Overrules channels' kinds: eeg, eog, emg, ecg, trigger or other"},
       {"--unit", "UNIT", &unit, "nV, uV, mV or V, whatever the file says"},
       {"--sampling-rate", "HZ", &sampling_rate_hz, "Where the file or stream does not give it"},
       {"--stream", "NAME|N", &stream, "Which stream of an XDF file"}});
  return own;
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
          .stream = stream};
}

}  // namespace ambula::cli
