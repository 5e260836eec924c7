#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

struct ChannelSummary {
  // The mean and the standard deviation (with divisor n) are over the finite samples, including
  // saturated ones. They are in the channel's unit.
  double mean = 0;
  double std = 0;
  size_t n_finite = 0;
  size_t n_not_finite = 0;
  size_t n_saturated = 0;
  // The extremes are over the valid samples. If there are none, min > max.
  float min = std::numeric_limits<float>::infinity();
  float max = -std::numeric_limits<float>::infinity();
};

// Gathers a ChannelSummary for each channel, chunk by chunk.
class Summariser {
 public:
  explicit Summariser(std::vector<Channel> channels);

  void add(const SampleChunk& chunk);
  std::vector<ChannelSummary> channels() const;
  // Returns one warning if any samples are not finite, and one if any are saturated.
  std::vector<std::string> invalid_sample_warnings() const;
  // Returns a warning if the median standard deviation of the EEG channels suggests a wrong unit.
  std::optional<std::string> amplitude_warning() const;

 private:
  std::vector<Channel> channels_;
  std::vector<ChannelSummary> summaries_;
  std::vector<double> squared_deviations_;
};

struct RecordingSummary {
  std::vector<ChannelSummary> channels;
  std::vector<std::string> warnings;  // These include the reader's warnings.
};

// Reads the recording to its end.
RecordingSummary summarise(RecordingReader& reader);

}  // namespace ambula
