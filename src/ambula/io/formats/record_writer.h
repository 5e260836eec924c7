// Cuts a recording into equal records, for the formats that need them.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

struct RecordPlan {
  double duration_s = 0;
  std::vector<size_t> n_samples;  // Of each channel, in one record.
  std::vector<double> onsets_s;   // Of each record.
  std::vector<size_t> joins;      // The records that start a segment with no time before it.
};

// Prefers, in this order: the exact rate, no padding, a duration near 1 s. `as_stored` gives the
// duration nearest to its argument that the format can hold.
RecordPlan plan_records(const RecordingInfo& info, double (*as_stored)(double duration_s),
                        std::vector<std::string>& warnings);

// Calls `write` with each record's samples, by channel. A segment's last record is padded with its
// last sample.
void for_each_record(RecordingReader& reader, const RecordPlan& plan,
                     const std::function<void(std::span<const std::vector<float>>)>& write);

}  // namespace ambula
