// Indexes an XDF file in one pass, keeping everything but the signals' samples.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "ambula/core/files.h"
#include "ambula/io/formats/lsl_description.h"
#include "ambula/io/formats/xdf_clock.h"

namespace ambula {

// Locates the bytes of one chunk's complete samples in the file.
struct XdfSamples {
  uint64_t file_offset = 0;
  size_t n_bytes = 0;
};

// A run is a sequence of samples without a jump in their time stamps.
struct XdfRun {
  uint64_t file_offset = 0;
  // This line maps a sample's index in the run to its time stamp, which removes jitter.
  LineFit stamps;
};

struct XdfMarker {
  uint64_t file_offset = 0;
  double stream_time_s = 0;
  std::string label;
};

struct XdfStream {
  LslDescription description;
  std::vector<ClockOffset> clock_offsets;
  std::vector<XdfSamples> chunks;  // Only signals have chunks and runs.
  std::vector<XdfRun> runs;
  std::vector<XdfMarker> markers;  // Only the other streams have markers.
  double last_stamp_s = 0;
  std::vector<float> last_codes;
  bool has_footer = false;
  bool lost_samples = false;  // The file was damaged after this stream's latest sample.

  // Returns whether the stream has numbers at a regular rate, and is not typed as markers.
  bool is_signal() const;
};

// Returns the streams by their ids. Damage gives a warning, and reading resumes after the next
// boundary chunk. Throws an InputError if the file cannot be read or has too many streams.
// A stream of numbers that declares no rate, and is typed EEG or has several channels, is taken to
// run at `rate_hz`. That may be 0.
std::map<uint32_t, XdfStream> index_xdf(const InputFile& file, double rate_hz,
                                        std::vector<std::string>& warnings);

// Returns whether a stream could be a signal if it had a rate.
bool lacks_only_rate(const LslDescription& description);

}  // namespace ambula
