#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/formats/brainvision_ascii.h"
#include "ambula/io/formats/brainvision_text.h"
#include "ambula/io/formats/companion_file.h"
#include "ambula/io/formats/frame_reader.h"
#include "ambula/io/limits.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

constexpr double kMaxCount = 1e15;
// The line that identifies a header is looked for in this many bytes.
constexpr size_t kSignatureBytes = 400;

const std::string kCommon = "common infos";

// Returns a count from the header, or 0 if the header does not give it.
size_t count_in(const BrainVisionText& header, const std::string& section, const std::string& key) {
  return static_cast<size_t>(std::clamp(header.number(section, key).value_or(0), 0.0, kMaxCount));
}

// Adds the channels to `info`, and returns each one's resolution, in its unit per stored step.
std::vector<double> read_channels(const BrainVisionText& header, RecordingInfo& info) {
  const size_t n_channels = count_in(header, kCommon, "numberofchannels");
  if (n_channels == 0 || n_channels > kMaxChannels) {
    fail("NumberOfChannels is '{}'. It must be from 1 to {}; correct the header.",
         header.text(kCommon, "numberofchannels"), kMaxChannels);
  }
  info.has_exact_rails = !header.text("ambula", "version").empty();
  std::vector<double> gains;
  for (size_t c = 0; c < n_channels; ++c) {
    const std::string key = fmt::format("ch{}", c + 1);
    const auto fields = brainvision_fields(header.text("channel infos", key), 4);
    const auto gain = fields[2].empty() ? 1 : parse_number(fields[2]);
    // A resolution with a decimal comma, such as "0,5", would be split into two fields.
    if (!gain || (*gain == 0 && parse_number(fields[3]))) {
      fail("the resolution of Ch{} is not a number with a decimal point. Correct the header.",
           c + 1);
    }
    gains.push_back(*gain);
    const auto own = brainvision_fields(header.text("ambula", key), 3);
    Channel channel{fields[0], kind_from_words(own[0]).value_or(ChannelKind::kEeg), fields[3],
                    info.sampling_rate_hz};
    // The format defines an empty unit as microvolts.
    if (channel.unit.empty() && channel.kind != ChannelKind::kOther &&
        channel.kind != ChannelKind::kTrigger)
      channel.unit = "uV";
    channel.rail_low = static_cast<float>(parse_number(own[1]).value_or(channel.rail_low));
    channel.rail_high = static_cast<float>(parse_number(own[2]).value_or(channel.rail_high));
    info.channels.push_back(channel);
  }
  return gains;
}

// The format has no field for channel types, so only the [Ambula] section declares any.
std::vector<std::string> read_types(const BrainVisionText& header, size_t n_channels) {
  std::vector<std::string> types(n_channels);
  for (size_t c = 0; c < n_channels; ++c)
    types[c] = brainvision_fields(header.text("ambula", fmt::format("ch{}", c + 1)), 3)[0];
  return types;
}

// Sets the events and the segments of `info`.
void read_markers(const std::string& path, const BrainVisionText& header, size_t n_samples,
                  RecordingInfo& info) {
  const double rate_hz = info.sampling_rate_hz;
  const std::string named = header.text(kCommon, "markerfile");
  const auto marker_path = find_companion(path, named, ".vmrk", info.warnings);
  if (!marker_path && !named.empty())
    info.warnings.push_back("The marker file " + named + " is missing, so there are no events.");

  std::map<double, std::optional<int64_t>> segment_dates_us;
  std::vector<double> positions;
  size_t n_bad = 0;
  for (const std::string& value : marker_path ? BrainVisionText(*marker_path).values("marker infos")
                                              : std::vector<std::string>{}) {
    const auto fields = brainvision_fields(value, 6);
    const auto from_one = parse_number(fields[2]);
    n_bad += from_one ? 0 : 1;
    if (!from_one) continue;
    positions.push_back(std::max(*from_one - 1, 0.0));
    info.events.push_back(
        {0, parse_number(fields[3]).value_or(0) / rate_hz, fields[0] + "/" + fields[1]});
    if (lower_case(fields[0]) == "new segment")
      segment_dates_us.try_emplace(positions.back(), parse_brainvision_date_us(fields[5]));
  }
  if (n_bad > 0)
    info.warnings.push_back(fmt::format("{} markers have no position, and are left out.", n_bad));
  const size_t segment_length = count_in(header, kCommon, "segmentdatapoints");
  if (segment_length > 0 &&
      lower_case(header.text(kCommon, "segmentationtype")) != "notsegmented") {
    for (size_t first = 0; first < n_samples; first += segment_length)
      segment_dates_us.try_emplace(first);
  }

  std::vector<Break> breaks;
  std::optional<int64_t> previous_us;
  for (const auto& [position, date_us] : segment_dates_us) {
    const bool is_dated = date_us && previous_us;
    breaks.push_back({position, is_dated ? (*date_us - *previous_us) / 1e6 -
                                               (position - breaks.back().position) / rate_hz
                                         : 0});
    previous_us = date_us;
  }
  if (const auto first_us = segment_dates_us[0]) info.clock.start_date_s = *first_us / 1e6;
  info.segments = segments_between(breaks, n_samples, rate_hz);
  const Timeline timeline(info.segments, rate_hz);
  for (size_t i = 0; i < positions.size(); ++i)
    info.events[i].onset_s = timeline.time_s(positions[i]);
}

SampleType binary_type(const BrainVisionText& header, std::span<const double> gains,
                       RecordingInfo& info) {
  struct Type {
    SampleType type;
    double min;
    double max;
  };
  static const std::map<std::string, Type> types{
      {"int_16", {SampleType::kInt16, -32767, 32767}},
      {"uint_16", {SampleType::kUint16, 0, 65535}},
      {"int_32", {SampleType::kInt32, INT32_MIN, INT32_MAX}},
      {"ieee_float_32", {SampleType::kFloat32}}};
  const std::string name = header.text("binary infos", "binaryformat");
  const auto found = types.find(name.empty() ? "int_16" : lower_case(name));
  if (found == types.end())
    fail("BinaryFormat is '{}'. Export it as INT_16, UINT_16, INT_32 or IEEE_FLOAT_32.", name);
  const auto [type, min, max] = found->second;
  for (size_t c = 0; min < max && c < gains.size(); ++c)
    calibrate_rails({gains[c]}, min, max, info.channels[c]);
  return type;
}

// Returns the number of samples that the data file holds, and warns if DataPoints disagrees.
size_t usable_samples(const BrainVisionText& header, size_t n_held,
                      std::vector<std::string>& warnings) {
  const size_t n_claimed = count_in(header, kCommon, "datapoints");
  if (n_claimed != 0 && n_claimed != n_held) {
    warnings.push_back(
        fmt::format("The header counts {} samples, and the data file holds {}, which are all read.",
                    n_claimed, n_held));
  }
  return n_held;
}

std::unique_ptr<RecordingReader> open_binary(const std::string& path, const BrainVisionText& header,
                                             InputFile data, bool is_vectorized,
                                             const std::vector<double>& gains, RecordingInfo info) {
  FrameLayout layout{
      .type = binary_type(header, gains, info),
      .is_big_endian = lower_case(header.text("binary infos", "usebigendianorder")) == "yes",
      .offset_bytes = count_in(header, "binary infos", "dataoffset"),
      .gains = gains};
  if (count_in(header, "binary infos", "channeloffset") +
          count_in(header, "binary infos", "segmentheadersize") >
      0) {
    fail("its data has channel or segment headers. Export it again without them.");
  }
  const uint64_t n_bytes =
      data.size() -
      std::min(data.size(), layout.offset_bytes + count_in(header, "binary infos", "trailersize"));
  // The V-Amp's .ahdr does not list the last value of each sample, which holds its digital inputs.
  if (lower_case(path).ends_with(".ahdr")) layout.extra_bytes = bytes_of(layout.type);
  const size_t frame_bytes = layout.frame_bytes();
  const size_t n_held = n_bytes / frame_bytes;
  const size_t n_claimed = count_in(header, kCommon, "datapoints");
  if (is_vectorized) {
    // Each channel starts where the last ended, so the length must be certain.
    layout.channel_length = n_claimed > 0 ? n_claimed : n_held;
    const uint64_t last_at = (gains.size() - 1) *
                             std::min<uint64_t>(layout.channel_length, n_bytes) *
                             bytes_of(layout.type);
    if ((n_claimed == 0 && n_bytes % frame_bytes != 0) || last_at >= n_bytes) {
      fail(
          "{} is cut short, and holds one channel after another, so no sample is complete. Copy it "
          "again.",
          data.path());
    }
    info.n_samples =
        std::min<size_t>(layout.channel_length, (n_bytes - last_at) / bytes_of(layout.type));
  } else {
    info.n_samples = n_held;
    if (n_bytes % frame_bytes != 0)
      info.warnings.emplace_back(
          "The data file is unfinished: its last sample is cut short, and is left out.");
  }
  read_markers(path, header, usable_samples(header, info.n_samples, info.warnings), info);
  return read_frames(std::move(data), std::move(layout), std::move(info));
}

}  // namespace

bool is_brainvision(std::string_view head) {
  const std::string text = lower_case(decode_text(head.substr(0, kSignatureBytes)));
  const std::string_view first_line = trim(text).substr(0, trim(text).find('\n'));
  return first_line.starts_with("brain") &&
         first_line.find("header file") != std::string_view::npos;
}

std::unique_ptr<RecordingReader> open_brainvision(const std::string& path,
                                                  const ReadOptions& /*options*/) {
  const BrainVisionText header(path);
  if (const std::string type = header.text(kCommon, "datatype");
      !type.empty() && lower_case(type) != "timedomain") {
    fail("its DataType is {}, not a signal over time. Export the raw EEG.", type);
  }
  RecordingInfo info{
      .format = "BrainVision",
      .sampling_rate_hz = 1e6 / header.number(kCommon, "samplinginterval").value_or(NAN)};
  if (!(info.sampling_rate_hz >= kMinSamplingRateHz &&
        info.sampling_rate_hz <= kMaxSamplingRateHz)) {
    fail("SamplingInterval is '{}'. Correct the header: it is the microseconds between samples.",
         header.text(kCommon, "samplinginterval"));
  }
  const std::vector<double> gains = read_channels(header, info);
  const std::string named = header.text(kCommon, "datafile");
  const auto data_path = find_companion(path, named, ".eeg", info.warnings);
  if (!data_path) fail("its data file, '{}', is missing. Put it in the same folder.", named);

  const std::string orientation = lower_case(header.text(kCommon, "dataorientation"));
  const std::string format = lower_case(header.text(kCommon, "dataformat"));
  const bool is_vectorized = orientation == "vectorized";
  if (!is_vectorized && !orientation.empty() && orientation != "multiplexed")
    fail("DataOrientation is '{}'. It must be MULTIPLEXED or VECTORIZED.", orientation);
  if (format == "binary" || (format.empty() && !header.values("binary infos").empty())) {
    return with_declared_types(
        open_binary(path, header, InputFile(*data_path), is_vectorized, gains, std::move(info)),
        read_types(header, gains.size()));
  }
  if (!format.empty() && format != "ascii")
    fail("DataFormat is '{}'. It must be BINARY or ASCII.", format);
  AsciiLayout layout{is_vectorized, header.text("ascii infos", "decimalsymbol") == ",",
                     count_in(header, "ascii infos", "skiplines"),
                     count_in(header, "ascii infos", "skipcolumns"), gains};
  const size_t n_held = count_ascii_samples(*data_path, layout, info.warnings);
  read_markers(path, header, usable_samples(header, n_held, info.warnings), info);
  return with_declared_types(read_ascii(*data_path, std::move(layout), std::move(info)),
                             read_types(header, gains.size()));
}

}  // namespace ambula
