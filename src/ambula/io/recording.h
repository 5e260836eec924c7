// Reads a recording in any of the formats in docs/formats.md:
//
//   const auto reader = ambula::open_recording("run.edf");
//   const ambula::RecordingInfo& info = reader->info();
//   for (ambula::SampleChunk chunk; reader->next(chunk);) {
//     // chunk.samples[c] holds the next samples of info.channels[c].
//   }
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// Holds the clocks that a file has beside its count of samples. An events table may be on them.
struct OwnClock {
  // This is the first sample's date and time, in seconds since 1970 in the file's own time zone.
  std::optional<double> start_date_s;
  double first_stamp_s = 0;
  // This gives the time, on the events' clock, of the sample with a stamp. It is empty if the
  // samples have no stamps. open_recording() empties it too, since it keeps every stamp in memory.
  std::function<double(double stamp_s)> time_at_stamp_s;
};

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
  // The file, or its BIDS channels.tsv, marks the channels with these indices as bad.
  std::vector<size_t> bad_channels;
  // If the file has events and none lies inside the signal, this says so, with the likely cause.
  std::string why_no_events;
  OwnClock clock;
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

// Chooses among the runs of a BIDS folder. Each field is a label, such as "01", or several with
// commas between them. An empty one allows any.
struct RunChoice {
  std::string subject;
  std::string session;
  std::string task;
  std::string run;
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
  // This overrides the file's main rate. The file's own events stay on their samples.
  double sampling_rate_hz = 0;
  std::string stream;  // This chooses a signal of an XDF or OpenViBE file, by name or number.
  // This table's events replace the file's own. If it is empty, a BIDS events.tsv beside the
  // recording is used where there is one.
  std::string events_path;
  // This is "start" if the table's times count from the first sample, or "own" if they are on the
  // recording's time stamps or date. If it is empty, the clock that fits is used.
  std::string events_clock;
  // This column holds the labels: in the events table if there is one, and else in a table of
  // samples. In a BCI2000 file it names a state, and in a MATLAB file a vector.
  std::string label_column;
  // The codes of this channel replace the file's events. "Status:0xFF" keeps only those bits.
  std::string trigger;
  // Text that is not Unicode is in this code page, such as "cp1251". The default is Windows-1252.
  std::string encoding;
  RunChoice runs;  // This applies if the path is a folder.
};

// Opens a recording, and detects its format from its content. `path` may also be a data or marker
// file whose header lies beside it, or a BIDS folder in which `options.runs` leaves one run. The
// result is never null, and has at least one channel and one sample. Samples are read as they are
// asked for, except those stored inside a MATLAB file.
//
// Throws an InputError that names the path if the file is missing, damaged or of an unknown format,
// or if `options` do not fit it. An unfinished file is read as far as it is complete, with a
// warning, where its format allows that.
std::unique_ptr<RecordingReader> open_recording(const std::string& path,
                                                const ReadOptions& options = {});

}  // namespace ambula
