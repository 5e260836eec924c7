// Reads a recording in any of the formats in docs/formats.md:
//
//   const auto reader = ambula::open_recording("run.edf");
//   const ambula::RecordingInfo& info = reader->info();
//   for (ambula::SampleChunk chunk; reader->next(chunk);) {
//     // chunk.samples[c] holds the next samples of info.channels[c].
//   }
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// Describes everything in a recording except its samples.
struct RecordingInfo {
  // This names the format for display, such as "EDF+C" or "BrainVision".
  std::string format;
  // These are all of the signals, in file order. Each has its own unit and sampling rate.
  std::vector<Channel> channels;
  // This is the main rate, which is that of the EEG channels. `n_samples` and `segments` count
  // samples at this rate.
  double sampling_rate_hz = 0;
  // This is the total over all segments, so it does not count gaps.
  size_t n_samples = 0;
  // The segments are in order of time. A recording without gaps has one.
  std::vector<Segment> segments;
  // The events are sorted by onset. Some may lie outside the signal.
  std::vector<Event> events;
  // Each warning tells the user of something that the reader assumed or left out.
  std::vector<std::string> warnings;
  // This is true if Ambula wrote the file's rails, so that every sample at a rail is saturated.
  // Other programs may fit the rails to the data, and good samples then touch them.
  bool has_exact_rails = false;
};

// Holds the next samples of every channel, all from one segment. The reader chooses the length,
// which can differ from chunk to chunk, and between channels of different rates.
struct SampleChunk {
  size_t segment = 0;  // This is an index into RecordingInfo::segments.
  // The layout is [channel][sample], in each channel's own unit and rate. Voltages are in
  // microvolts. NaN, infinite and saturated samples are included; Channel::is_valid() finds them.
  std::vector<std::vector<float>> samples;
};

// Streams a recording once, from start to end. To read it again, open it again. Only one thread at
// a time may use a reader.
class RecordingReader {
 public:
  virtual ~RecordingReader() = default;

  // The result is complete before the first next(), and lives as long as the reader.
  virtual const RecordingInfo& info() const = 0;
  // Refills `chunk`, reusing its memory where it can, or returns false at the end of the recording.
  // Throws an InputError if the file can no longer be read.
  virtual bool next(SampleChunk& chunk) = 0;
};

// Supplies what a file does not say, or corrects what it says wrongly. A field that is empty or 0
// has no effect.
struct ReadOptions {
  // This is "nV", "uV", "mV" or "V". It replaces the stored unit of every voltage channel, and
  // applies to EEG, EOG, EMG and ECG channels that have no unit.
  std::string unit;
  // These rename the channels, in file order. An entry such as "EXG1=eeg" renames nothing, and sets
  // the kind of the channel with that name.
  std::vector<std::string> montage;
  // This overrides the rate of a text table (CSV, OpenBCI or .easy). Other formats ignore it.
  double sampling_rate_hz = 0;
  std::string stream;  // This chooses a stream of an XDF file, by name or by number.
  // This table's events replace the file's own. If it is empty, a BIDS events.tsv beside the
  // recording is used where there is one.
  std::string events_path;
};

// Opens a recording, and detects its format from its content. `path` may also be a data or marker
// file whose header lies beside it. The result is never null, and has at least one channel and one
// sample. Samples are read as they are asked for, except those stored inside an EEGLAB .set.
//
// Throws an InputError that names the path if the file is missing, damaged or of an unknown format,
// or if `options` do not fit it. An unfinished file is read as far as it is complete, with a
// warning, where its format allows that.
std::unique_ptr<RecordingReader> open_recording(const std::string& path,
                                                const ReadOptions& options = {});

}  // namespace ambula
