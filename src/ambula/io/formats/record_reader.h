// Files of equal records, each holding all of one channel's samples and then the next's.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "ambula/core/files.h"
#include "ambula/io/formats/sample_type.h"
#include "ambula/io/recording.h"

namespace ambula {

struct RecordSignal {
  size_t offset_bytes = 0;  // Within a record.
  size_t n_samples = 0;     // In a record.
  SampleType type = SampleType::kInt16;
  Calibration calibration;
};

struct RecordLayout {
  uint64_t header_bytes = 0;
  size_t record_bytes = 0;
  std::vector<RecordSignal> signals;  // One for each channel of the RecordingInfo.
};

// From the header's ranges, which also give `channel` its rails. Ranges that are empty or not
// numbers leave the samples as stored, with a warning.
struct SignalRanges {
  double physical_min = 0;
  double physical_max = 0;
  double digital_min = 0;
  double digital_max = 0;
};
Calibration calibrate(const SignalRanges& ranges, Channel& channel,
                      std::vector<std::string>& warnings);

// How many whole records to read. Warns if the header says otherwise; `n_claimed` is negative if
// it does not say. Refuses a record or a header that is larger than the file.
size_t count_records(const InputFile& file, const RecordLayout& layout, int64_t n_claimed,
                     std::vector<std::string>& warnings);

// `info.segments` count records, and `info.sampling_rate_hz` is records a second.
std::unique_ptr<RecordingReader> read_records(InputFile file, RecordLayout layout,
                                              RecordingInfo info);

}  // namespace ambula
