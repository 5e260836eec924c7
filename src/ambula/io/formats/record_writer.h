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
  std::vector<size_t> n_samples;  // This has each channel's number of samples in one record.
  std::vector<double> onsets_s;   // This has each record's start time.
  std::vector<size_t> joins;      // These records start a segment that has no gap before it.
};

// Chooses the length of a record. It prefers, in this order, the exact rate, no padding, and a
// duration near 1 s. `as_stored` returns the duration nearest to its argument that the format can
// hold. Throws an InputError if no record holds a whole number of samples of every channel.
RecordPlan plan_records(const RecordingInfo& info, double (*as_stored)(double duration_s),
                        std::vector<std::string>& warnings);

// Calls `write` with each record's samples, by channel. A segment's last record is padded with its
// last sample.
void for_each_record(RecordingReader& reader, const RecordPlan& plan,
                     const std::function<void(std::span<const std::vector<float>>)>& write);

}  // namespace ambula
