// BrainVision data files that hold their samples as text.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

struct AsciiLayout {
  // If this is true, each line is a channel, and otherwise a sample.
  bool is_vectorized = false;
  bool has_decimal_comma = false;
  size_t skip_lines = 0;
  size_t skip_columns = 0;
  std::vector<double> gains;  // There is one gain for each channel.
};

// Returns the number of samples that every channel has. It reads the whole file, and throws an
// InputError if a value is not a number or the lines do not fit the channels.
size_t count_ascii_samples(const std::string& path, const AsciiLayout& layout,
                           std::vector<std::string>& warnings);

// The file must hold the samples that `info.segments` count.
std::unique_ptr<RecordingReader> read_ascii(const std::string& path, AsciiLayout layout,
                                            RecordingInfo info);

}  // namespace ambula
