#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

struct ChannelSummary {
  // Over the finite samples, saturated ones included.
  double mean = 0;
  double std = 0;
  size_t n_finite = 0;
  size_t n_not_finite = 0;
  size_t n_saturated = 0;
  // Over the valid samples.
  float min = std::numeric_limits<float>::infinity();
  float max = -std::numeric_limits<float>::infinity();
};

// Gathers a ChannelSummary for each channel, chunk by chunk.
class Summariser {
 public:
  explicit Summariser(std::vector<Channel> channels);

  void add(const SampleChunk& chunk);
  std::vector<ChannelSummary> channels() const;
  std::vector<std::string> invalid_sample_warnings() const;
  std::optional<std::string> amplitude_warning() const;

 private:
  std::vector<Channel> channels_;
  std::vector<ChannelSummary> summaries_;
  std::vector<double> squared_deviations_;
};

struct RecordingSummary {
  std::vector<ChannelSummary> channels;
  std::vector<std::string> warnings;  // The reader's too.
};

// Reads the recording to its end.
RecordingSummary summarise(RecordingReader& reader);

}  // namespace ambula
