// BrainVision: a text header (.vhdr) that names a data file and a marker file (.vmrk).
#pragma once

#include <string_view>

#include "ambula/io/recording.h"
#include "ambula/io/writer.h"

namespace ambula {

bool is_brainvision(std::string_view head);
std::unique_ptr<RecordingReader> open_brainvision(const std::string& path,
                                                  const ReadOptions& options);
std::vector<std::string> write_brainvision(const std::string& path, const OpenRecording& open);

// The parts of that, for a writer that appends. `path` is the header's; the data is multiplexed
// float32; `position` counts from 0.
std::string brainvision_header(std::span<const Channel> channels, double sampling_rate_hz,
                               const std::string& path);
std::string brainvision_marker_head(const std::string& path);
std::string brainvision_marker(size_t number, const std::string& label, long long position,
                               long long n_samples);
// The format wants every name once.
std::vector<std::string> distinct_names(std::span<const Channel> channels);

// A marker with this label begins a segment.
inline constexpr std::string_view kSegmentLabel = "New Segment/";
bool is_segment_label(std::string_view label);

}  // namespace ambula
