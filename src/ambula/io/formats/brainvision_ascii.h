// BrainVision data files that hold their samples as text.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

struct AsciiLayout {
  bool is_vectorized = false;  // A line for each channel, and not for each sample.
  bool has_decimal_comma = false;
  size_t skip_lines = 0;
  size_t skip_columns = 0;
  std::vector<double> gains;  // One for each channel.
};

// Checks every value. Samples that not every channel has are not counted.
size_t count_ascii_samples(const std::string& path, const AsciiLayout& layout,
                           std::vector<std::string>& warnings);

std::unique_ptr<RecordingReader> read_ascii(const std::string& path, AsciiLayout layout,
                                            RecordingInfo info);

}  // namespace ambula
