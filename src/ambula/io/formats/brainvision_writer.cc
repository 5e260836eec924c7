#include <algorithm>
#include <cmath>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/io/block_reader.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/formats/brainvision_text.h"
#include "ambula/io/timeline.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

namespace fs = filesystem;

// The format can show a gap's length only through the dates of its segments, so a start date is
// needed. This is 1 January 1985, which EDF uses for an unknown date.
constexpr int64_t kUnknownStartUs = 473'385'600'000'000;
constexpr size_t kSamplesPerBlock = 1024;

std::string companion_name(const std::string& path, const char* extension) {
  return fs::path(path).filename().replace_extension(extension);
}

std::string markers_of(const RecordingInfo& info, const std::string& path) {
  std::string text = brainvision_marker_head(path);
  size_t n_markers = 0;
  size_t first = 0;
  for (const Segment& segment : info.segments) {
    if (info.segments.size() == 1) break;
    text +=
        fmt::format("Mk{}=New Segment,,{},1,0,{}\n", ++n_markers, first + 1,
                    format_brainvision_date(kUnknownStartUs + std::llround(segment.onset_s * 1e6)));
    first += segment.n_samples;
  }
  const Timeline timeline(info.segments, info.sampling_rate_hz);
  for (const Event& event : events_on_sample_clock(info)) {
    const long long position = std::llround(std::max(timeline.position(event.onset_s), 0.0));
    if (is_segment_label(event.label) && (info.segments.size() > 1 || position > 0)) continue;
    text += brainvision_marker(++n_markers, event.label, position,
                               std::llround(event.duration_s * info.sampling_rate_hz));
  }
  return text;
}

}  // namespace

bool is_segment_label(std::string_view label) {
  return lower_case(label).starts_with(lower_case(kSegmentLabel));
}

std::vector<std::string> distinct_names(std::span<const Channel> channels) {
  std::set<std::string> seen;
  std::vector<std::string> names;
  for (const Channel& channel : channels)
    names.push_back(seen.insert(channel.name).second
                        ? channel.name
                        : fmt::format("{} #{}", channel.name, names.size()));
  return names;
}

std::string brainvision_header(std::span<const Channel> channels, double sampling_rate_hz,
                               const std::string& path) {
  std::string text = fmt::format(
      "Brain Vision Data Exchange Header File Version 1.0\n\n[Common "
      "Infos]\nCodepage=UTF-8\nDataFile={}\nMarkerFile={}\n"
      "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels={}\nSamplingInterval={}\n\n"
      "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n[Channel Infos]\n",
      companion_name(path, ".eeg"), companion_name(path, ".vmrk"), channels.size(),
      1e6 / sampling_rate_hz);
  const std::vector<std::string> names = distinct_names(channels);
  std::string own =
      "\n[Ambula]\n; Each channel's kind, and the values at which it saturates.\nVersion=1\n";
  for (size_t c = 0; c < channels.size(); ++c) {
    const Channel& channel = channels[c];
    const std::string unit = channel.is_voltage() ? "µV" : brainvision_escaped(channel.unit);
    text += fmt::format("Ch{}={},,1,{}\n", c + 1, brainvision_escaped(names[c]),
                        unit.empty() ? "n/a" : unit);
    own += fmt::format("Ch{}={},{},{}\n", c + 1, type_to_write(channel), double{channel.rail_low},
                       double{channel.rail_high});
  }
  return text + own;
}

std::string brainvision_marker_head(const std::string& path) {
  return fmt::format(
      "Brain Vision Data Exchange Marker File, Version 1.0\n\n[Common "
      "Infos]\nCodepage=UTF-8\nDataFile={}\n\n[Marker Infos]\n",
      companion_name(path, ".eeg"));
}

std::string brainvision_marker(size_t number, const std::string& label, long long position,
                               long long n_samples) {
  const size_t slash = label.find('/');
  const std::string type = slash == std::string::npos ? "Comment" : label.substr(0, slash);
  return fmt::format("Mk{}={},{},{},{},0\n", number, brainvision_escaped(type),
                     brainvision_escaped(label.substr(slash + 1)), position + 1, n_samples);
}

std::vector<std::string> write_brainvision(const std::string& path, const OpenRecording& open) {
  const fs::path data_path = fs::path(path).replace_extension(".eeg");
  const fs::path marker_path = fs::path(path).replace_extension(".vmrk");
  for (const fs::path& companion : {data_path, marker_path}) {
    if (std::error_code error; fs::exists(companion, error) && !fs::exists(path, error)) {
      fail("{}: it belongs to another recording, and would be lost. Choose another output name.",
           companion.string());
    }
  }
  OutputFile header(path);
  OutputFile markers(marker_path);
  OutputFile data(data_path);
  const auto reader = open();
  const RecordingInfo& info = reader->info();
  BlockReader blocks(*reader, kSamplesPerBlock);
  for (Block block; blocks.next(block);)
    data.write({reinterpret_cast<const char*>(block.samples.data()),
                block.samples.size() * sizeof(float)});
  markers.write(markers_of(info, path));
  header.write(brainvision_header(blocks.channels(), info.sampling_rate_hz, path));
  data.commit();
  markers.commit();
  header.commit();

  std::vector<std::string> left_out;
  for (const Channel& channel : info.channels) {
    if (channel.sampling_rate_hz != info.sampling_rate_hz) left_out.push_back(channel.name);
  }
  if (left_out.empty()) return {};
  return {"BrainVision has one rate, so it lacks " + name_some(left_out) + ". GDF can hold them."};
}

}  // namespace ambula
