// BrainVision: a text header (.vhdr) that names a data file and a marker file (.vmrk).
#pragma once

#include <string_view>

#include "ambula/io/recording.h"
#include "ambula/io/writer.h"

namespace ambula {

// `head` is the start of a file. Programs should call open_recording() and write_recording(), which
// state the contract; the reader here gives the file as it is (see io/conventions.h).
bool is_brainvision(std::string_view head);
std::unique_ptr<RecordingReader> open_brainvision(const std::string& path,
                                                  const ReadOptions& options);
std::vector<std::string> write_brainvision(const std::string& path, const OpenRecording& open);

// These three return the text of a header, the start of a marker file, and one marker's line, for a
// writer that appends as it records. `path` is the header's path, the data is multiplexed float32,
// and `position` counts samples from 0.
std::string brainvision_header(std::span<const Channel> channels, double sampling_rate_hz,
                               const std::string& path);
std::string brainvision_marker_head(const std::string& path);
std::string brainvision_marker(size_t number, const std::string& label, long long position,
                               long long n_samples);
// Returns the channels' names with " #INDEX" added to each repeat, since the format needs unique
// names.
std::vector<std::string> distinct_names(std::span<const Channel> channels);

// A marker with this label begins a segment.
inline constexpr std::string_view kSegmentLabel = "New Segment/";
bool is_segment_label(std::string_view label);

}  // namespace ambula
