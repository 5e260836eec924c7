// One pass over an XDF file, which keeps everything but the signal itself.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "ambula/core/files.h"
#include "ambula/io/formats/lsl_description.h"
#include "ambula/io/formats/xdf_clock.h"

namespace ambula {

// Where whole samples lie.
struct XdfSamples {
  uint64_t file_offset = 0;
  size_t n_bytes = 0;
};

// Samples without a jump in their time stamps.
struct XdfRun {
  uint64_t file_offset = 0;
  LineFit stamps;  // Against the sample's number in the run, which removes jitter.
};

struct XdfMarker {
  uint64_t file_offset = 0;
  double stream_time_s = 0;
  std::string label;
};

struct XdfStream {
  LslDescription description;
  std::vector<ClockOffset> clock_offsets;
  std::vector<XdfSamples> chunks;  // Of a signal.
  std::vector<XdfRun> runs;
  std::vector<XdfMarker> markers;  // Of any other stream.
  double last_stamp_s = 0;
  std::vector<float> last_codes;
  bool has_footer = false;
  bool lost_samples = false;  // To damage, since the last one.

  bool is_signal() const;
};

// By stream id. Damage becomes a warning, and reading goes on at the next boundary chunk.
std::map<uint32_t, XdfStream> index_xdf(const InputFile& file, std::vector<std::string>& warnings);

}  // namespace ambula
