// Reading a recording, whatever its format.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

struct RecordingInfo {
  std::string format;
  std::vector<Channel> channels;  // Every signal in file order, each at its own rate.
  // The main rate is that of the EEG channels. Sample counts here and in `segments` are at it.
  double sampling_rate_hz = 0;
  size_t n_samples = 0;
  std::vector<Segment> segments;
  std::vector<Event> events;  // By onset.
  std::vector<std::string> warnings;
  bool has_exact_rails = false;  // Ambula wrote them, so no good sample touches one.
};

// The next stretch of every channel, all from one segment.
struct SampleChunk {
  size_t segment = 0;                       // Index into RecordingInfo::segments.
  std::vector<std::vector<float>> samples;  // [channel][sample], in the channel's unit and rate.
};

// Streams a file from start to end, in memory that does not grow with its length.
class RecordingReader {
 public:
  virtual ~RecordingReader() = default;

  virtual const RecordingInfo& info() const = 0;
  // Refills `chunk`, reusing its memory. False at the end.
  virtual bool next(SampleChunk& chunk) = 0;
};

// What a file does not say, or says wrongly. Each is unset when empty or 0.
struct ReadOptions {
  std::string unit;                  // Of every voltage channel, and those without a unit.
  std::vector<std::string> montage;  // Names for the channels, in file order.
  double sampling_rate_hz = 0;       // Of a table, whatever it says itself.
  std::string stream;                // The name or number of a stream, in a file with several.
  std::string events_path;           // A table of events, in place of the file's own.
};

// Detects the format by content. An InputError names the path.
std::unique_ptr<RecordingReader> open_recording(const std::string& path,
                                                const ReadOptions& options = {});

}  // namespace ambula
