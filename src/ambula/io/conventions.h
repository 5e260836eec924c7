// What is the same for every format: units, names, kinds, the main rate, saturation and events.
#pragma once

#include <memory>

#include "ambula/io/kind_judge.h"
#include "ambula/io/recording.h"

namespace ambula {

// `as_in_file` is a format's own reader, which reports what the file says and no more:
// - Names, units and labels are the file's bytes, or empty. Samples and rails are in that unit.
// - A channel's kind stays kEeg unless the file says otherwise. A reader that has the file's own
//   words for types is also a DeclaredTypes.
// - `segments` are counted at `sampling_rate_hz`, which can be any rate, such as that of the
//   records. `n_samples` is not used.
// - Events come in any order.
std::unique_ptr<RecordingReader> apply_conventions(std::unique_ptr<RecordingReader> as_in_file,
                                                   const ReadOptions& options);

// The part of that which a live stream needs too: names, kinds and units. Gives each channel's
// factor to its new unit.
std::vector<float> settle_channels(RecordingInfo& info, const ReadOptions& options);

struct SettledChannels {
  KindJudge judge;  // Still to be shown the first samples.
  std::vector<float> scales;
};
// The same, with the types that the source declares.
SettledChannels settle_channels(RecordingInfo& info, std::span<const std::string> types,
                                const ReadOptions& options);

// A range fitted to the data is touched by good samples too, so there the first sample of a run
// at a rail is valid. Only a range centred on zero and at least this wide is surely a converter's.
inline constexpr double kCertainRailUv = 2000;

}  // namespace ambula
