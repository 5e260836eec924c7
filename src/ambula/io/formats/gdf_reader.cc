#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "ambula/core/text.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/formats/bytes.h"
#include "ambula/io/formats/gdf.h"
#include "ambula/io/formats/gdf_events.h"
#include "ambula/io/formats/record_reader.h"
#include "ambula/io/formats/resegment.h"
#include "ambula/io/limits.h"
#include "ambula/io/units.h"

namespace ambula {
namespace {

constexpr size_t kBlockBytes = 256;
// Files have the header layout of GDF 2 from this version on.
constexpr double kGdf2LayoutVersion = 1.90;
// Above this version, a record's duration is a double and not a fraction of two integers.
constexpr double kFloatDurationVersion = 2.205;
// An event this close to a whole sample is placed on it.
constexpr double kRoundingSamples = 1e-6;

SampleType sample_type(uint32_t code, const std::string& channel) {
  using enum SampleType;
  // xdffileio writes 525 for unsigned 24 bits.
  static const std::map<uint32_t, SampleType> types{
      {0, kInt8},     {1, kInt8},    {2, kUint8},    {3, kInt16},   {4, kUint16},
      {5, kInt32},    {6, kUint32},  {7, kInt64},    {8, kUint64},  {16, kFloat32},
      {17, kFloat64}, {279, kInt24}, {525, kUint24}, {535, kUint24}};
  if (!types.contains(code)) {
    fail(
        "channel '{}' has sample type {}. Export it with integers of 8, 16, 24, 32 or 64 bits, or "
        "floats.",
        channel.c_str(), code);
  }
  return types.at(code);
}

std::string unit_of(uint16_t code, std::string_view text) {
  static const std::map<uint16_t, std::string> units{
      {4256, "V"}, {4274, "mV"}, {kGdfMicrovolts, "uV"}, {4276, "nV"}};
  if (units.contains(code)) return units.at(code);
  text = trim(text.substr(0, text.find('\0')));
  if (microvolts_per_unit(text)) return std::string(text);
  // ROS-Neuro's recorder can leave the bytes of a pointer here.
  const bool is_text = std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
  if (is_text && !text.empty()) return std::string(text);
  return code == 0 || code == 512 ? "" : fmt::format("code {}", code);
}

// Adds the channels to `layout` and `info`, and returns each channel's transducer field.
std::vector<std::string> read_channels(std::string_view bytes, size_t n_channels, double version,
                                       double record_s, RecordLayout& layout, RecordingInfo& info) {
  const bool has_gdf2_layout = version >= kGdf2LayoutVersion;
  std::vector<std::string> transducers;
  for (size_t c = 0; c < n_channels; ++c) {
    const auto field = [&](size_t at, size_t width) {
      return bytes.substr(at * n_channels + c * width, width);
    };
    const auto real = [&](size_t at) { return load_field<double>(field(at, 8), 0); };
    const auto digital = [&](size_t at) {
      return has_gdf2_layout ? real(at) : static_cast<double>(load_field<int64_t>(field(at, 8), 0));
    };
    transducers.emplace_back(field(16, 80));
    RecordSignal signal{layout.record_bytes, load_field<uint32_t>(field(216, 4), 0)};
    Channel channel{.name = std::string(trim(field(0, 16))),
                    .kind = kind_from_words(field(16, 80)).value_or(ChannelKind::kEeg),
                    .unit = has_gdf2_layout
                                ? unit_of(load_field<uint16_t>(field(102, 2), 0), field(96, 6))
                                : unit_of(0, field(96, 8)),
                    .sampling_rate_hz = signal.n_samples / record_s};
    if (signal.n_samples == 0) {
      // A sparse channel has its values in the event table.
      channel.kind = ChannelKind::kOther;
    } else {
      signal.type = sample_type(load_field<uint32_t>(field(220, 4), 0), channel.name);
      signal.calibration =
          calibrate({real(104), real(112), digital(120), digital(128)}, channel, info.warnings);
    }
    layout.record_bytes += signal.n_samples * bytes_of(signal.type);
    layout.signals.push_back(signal);
    info.channels.push_back(channel);
  }
  return transducers;
}

// Sets the events and the segments of `info`. `n_samples` is at the fastest channel's rate.
void place_events(const GdfEvents& found, size_t n_samples, RecordingInfo& info) {
  std::vector<Break> breaks = found.breaks;
  for (Break& at : breaks) at.position = std::round(at.position * info.sampling_rate_hz);
  info.segments = segments_between(breaks, n_samples, info.sampling_rate_hz);
  const Timeline timeline(info.segments, info.sampling_rate_hz);
  info.events = found.events;
  for (Event& event : info.events) {
    const double position = event.onset_s * info.sampling_rate_hz;
    event.onset_s = timeline.time_s(std::abs(position - std::round(position)) < kRoundingSamples
                                        ? std::round(position)
                                        : position);
  }
}

}  // namespace

bool is_gdf(std::string_view head) {
  return head.starts_with("GDF ") && parse_number(head.substr(4, 4));
}

std::unique_ptr<RecordingReader> open_gdf(const std::string& path, const ReadOptions& /*options*/) {
  InputFile file(path);
  const std::string fixed = file.read(0, kBlockBytes);
  const double version = parse_number(fixed.substr(4, 4)).value_or(0);
  const size_t n_channels = load_field<uint32_t>(fixed, 252, version >= kGdf2LayoutVersion ? 2 : 4);
  RecordLayout layout{version >= kGdf2LayoutVersion ? load_field<uint16_t>(fixed, 184) * kBlockBytes
                                                    : load_field<uint64_t>(fixed, 184)};
  const size_t channels_end = (n_channels + 1) * kBlockBytes;
  if (n_channels > kMaxChannels || layout.header_bytes < channels_end ||
      layout.header_bytes > kMaxHeaderBytes) {
    fail("its header claims {} channels in {} bytes. It is damaged; copy it again from its source.",
         n_channels, layout.header_bytes);
  }
  if (n_channels == 0) fail("it holds events only, and no signal. Give the file with the EEG.");
  const double record_s = version > kFloatDurationVersion
                              ? load_field<double>(fixed, 244)
                              : static_cast<double>(load_field<uint32_t>(fixed, 244)) /
                                    std::max(load_field<uint32_t>(fixed, 248), 1U);
  if (!(record_s >= 1 / kMaxSamplingRateHz && record_s <= 1 / kMinSamplingRateHz)) {
    fail(
        "its header gives {} s as the duration of a record, so the sampling rate is unknown. It is "
        "damaged; export it again.",
        record_s);
  }
  const std::string header = file.read(0, layout.header_bytes);
  RecordingInfo info{.format = fixed.substr(0, 8), .sampling_rate_hz = 1 / record_s};
  auto transducers = read_channels(std::string_view(header).substr(kBlockBytes), n_channels,
                                   version, record_s, layout, info);

  // The date counts days from the year 0, with 32 bits after the point.
  constexpr double kDaysTo1970 = 719529;
  if (const auto date = load_field<uint64_t>(fixed, 168); date > 0 && version >= kGdf2LayoutVersion)
    info.clock.start_date_s = (std::ldexp(static_cast<double>(date), -32) - kDaysTo1970) * 86400;

  const auto n_claimed = load_field<int64_t>(fixed, 236);
  size_t n_records = count_records(file, layout, n_claimed, info.warnings);
  const size_t per_record =
      std::ranges::max(layout.signals, {}, &RecordSignal::n_samples).n_samples;
  const double rate_hz = per_record / record_s;
  GdfEvents events;
  if (std::cmp_equal(n_records, n_claimed)) {
    const uint64_t end = layout.header_bytes + n_records * layout.record_bytes;
    events = read_gdf_events(file, end, version, rate_hz,
                             std::string_view(header).substr(channels_end), info.warnings);
    // A recorder that was killed leaves an old count, and samples where the table should be.
    if (const size_t n_more = (file.size() - end) / layout.record_bytes;
        n_more > 0 && !events.is_table) {
      info.warnings.push_back(
          fmt::format("The file is unfinished: {} records follow those that its header counts. "
                      "They are read too.",
                      n_more));
      n_records += n_more;
    }
  }
  info.segments = {{0, n_records}};
  auto continuous = read_records(std::move(file), std::move(layout), std::move(info));
  info = continuous->info();
  info.sampling_rate_hz = rate_hz;
  place_events(events, n_records * per_record, info);
  return with_declared_types(resegment(std::move(continuous), std::move(info)),
                             std::move(transducers));
}

}  // namespace ambula
