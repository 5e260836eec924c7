// Applies the rules that all formats share, for units, names, kinds, the main rate, saturation and
// events. See docs/formats.md.
#pragma once

#include <memory>

#include "ambula/io/kind_judge.h"
#include "ambula/io/recording.h"

namespace ambula {

// Returns a reader that meets the contract of open_recording(), or throws an InputError.
// `as_in_file` is a format's own reader, which reports what the file says and no more:
// - Names, units and labels are the file's bytes, or empty. Samples and rails are in that unit.
// - A channel's kind stays kEeg unless the file says otherwise. If the file has a text field for
//   each channel's type, the reader also derives from DeclaredTypes.
// - `segments` are counted at `sampling_rate_hz`, which can be any rate, such as that of the
//   records. `n_samples` is not used.
// - Events come in any order.
// Unless `complete` is empty, it is called once the channels, the rate and the segments are
// settled, so that it can add events and bad channels from elsewhere.
std::unique_ptr<RecordingReader> apply_conventions(
    std::unique_ptr<RecordingReader> as_in_file, const ReadOptions& options,
    const std::function<void(RecordingInfo&)>& complete);

// Warns if the user's rate is not the file's own. `own_hz` is 0 if the file gives none.
void warn_of_other_rate(double own_hz, double given_hz, std::vector<std::string>& warnings);

struct SettledChannels {
  KindJudge judge;            // The caller must still pass it the first samples.
  std::vector<float> scales;  // Each converts a channel's samples to its new unit.
};
// Applies only the rules for names, kinds and units to `info`, as a live stream needs. `types` has
// the type that the source declares for each channel, or is empty.
SettledChannels settle_channels(RecordingInfo& info, std::span<const std::string> types,
                                const ReadOptions& options);

// Some writers fit a file's range to its data, so that good samples touch the rails. Rails are
// surely the A/D converter's only if they are centred on zero and at least this far from it. At any
// other rail, the first sample of a run counts as valid.
inline constexpr double kCertainRailUv = 2000;

}  // namespace ambula
