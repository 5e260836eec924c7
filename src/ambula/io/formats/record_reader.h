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
  size_t offset_bytes = 0;  // This counts from the start of a record.
  size_t n_samples = 0;     // Each record holds this many samples of the signal.
  SampleType type = SampleType::kInt16;
  Calibration calibration;
};

struct RecordLayout {
  uint64_t header_bytes = 0;
  size_t record_bytes = 0;
  std::vector<RecordSignal> signals;  // There is one for each channel of the RecordingInfo.
};

// A header maps the digital range of the stored values linearly onto the physical range.
struct SignalRanges {
  double physical_min = 0;
  double physical_max = 0;
  double digital_min = 0;
  double digital_max = 0;
};
// Returns the calibration below, and sets the rails of `channel` to the ends of the range.
//   gain   = (physical_max - physical_min) / (digital_max - digital_min)
//   offset = physical_min - gain * digital_min
// If a range is empty or not finite, it warns and returns the identity.
Calibration calibrate(const SignalRanges& ranges, Channel& channel,
                      std::vector<std::string>& warnings);

// Returns `n_claimed`, the header's count of records, if it is positive and the file holds that
// many. Otherwise it warns, and returns the number of whole records in the file. Throws an
// InputError if there is none, or if a record exceeds kMaxChunkBytes.
size_t count_records(const InputFile& file, const RecordLayout& layout, int64_t n_claimed,
                     std::vector<std::string>& warnings);

// `info.segments` must count records, and `info.sampling_rate_hz` must be records per second.
std::unique_ptr<RecordingReader> read_records(InputFile file, RecordLayout layout,
                                              RecordingInfo info);

}  // namespace ambula
