#include "recordings.h"

#include <algorithm>

#include "ambula/cli/read_flags.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/kind_judge.h"
#include "ambula/io/limits.h"
#include "ambula/io/memory_recording.h"
#include "ambula/io/summary.h"
#include "ambula/io/tap.h"
#include "ambula/io/timeline.h"
#include "ambula/io/writer.h"
#include "flags.h"

namespace ambula::python {
namespace {

using EventFields = std::tuple<double, double, std::string>;
using SegmentFields = std::pair<double, size_t>;

ChannelKind parse_kind(const std::string& channel, const std::string& text) {
  std::vector<std::string_view> names;
  for (int kind = 0; kind <= static_cast<int>(ChannelKind::kOther); ++kind)
    names.push_back(to_string(static_cast<ChannelKind>(kind)));
  return static_cast<ChannelKind>(choose("The kind of channel " + channel, text, names));
}

MemoryRecording hold(const Floats<2>& samples, double sampling_rate_hz,
                     const std::vector<ChannelFields>& channels,
                     const std::vector<EventFields>& events,
                     const std::vector<SegmentFields>& segments) {
  MemoryRecording held{{.format = "memory",
                        .channels = channels_of(channels, sampling_rate_hz),
                        .sampling_rate_hz = sampling_rate_hz,
                        .n_samples = samples.shape(1),
                        .has_exact_rails = true}};
  RecordingInfo& info = held.info;
  for (const auto& [onset_s, duration_s, label] : events) {
    if (!(std::abs(onset_s) <= kMaxTimeS && duration_s >= 0 && duration_s <= kMaxTimeS))
      fail("The event '{}' is at {} s and lasts {} s. Give a time, and a duration of 0 or more.",
           label, onset_s, duration_s);
    info.events.push_back({onset_s, duration_s, label});
  }
  std::ranges::stable_sort(info.events, {}, &Event::onset_s);
  for (const auto& [onset_s, n_samples] : segments) info.segments.push_back({onset_s, n_samples});
  for (size_t c = 0; c < samples.shape(0); ++c) {
    const float* first = samples.data() + c * info.n_samples;
    held.samples.emplace_back(first, first + info.n_samples);
  }
  return held;
}

nb::tuple read(const std::string& path, const Keywords& keywords) {
  cli::ReadFlags flags;
  set_flags(flags.after_with_folders({}), keywords);
  RecordingInfo info;
  std::vector<ChannelFields> channels;
  std::vector<float> samples;
  run_unlocked([&](const Progress& progress) {
    const auto reader = with_progress(open_recording(path, flags.options()), "", progress);
    info = reader->info();
    std::vector<std::vector<float>> rows(info.channels.size());
    Tap tap(*reader, [&](const SampleChunk& chunk) {
      for (size_t c = 0; c < rows.size(); ++c)
        rows[c].insert(rows[c].end(), chunk.samples[c].begin(), chunk.samples[c].end());
    });
    info.warnings = summarise(tap).warnings;
    std::vector<std::string> left_out;
    for (size_t c = 0; c < rows.size(); ++c) {
      const Channel& channel = info.channels[c];
      if (channel.sampling_rate_hz != info.sampling_rate_hz) {
        left_out.push_back(channel.name);
        continue;
      }
      channels.emplace_back(channel.name, to_string(channel.kind), channel.unit, channel.rail_low,
                            channel.rail_high);
      samples.reserve(rows.size() * info.n_samples);
      rows[c].resize(info.n_samples, NAN);
      samples.insert(samples.end(), rows[c].begin(), rows[c].end());
      rows[c] = std::vector<float>();
    }
    if (!left_out.empty())
      info.warnings.push_back(
          fmt::format("These channels are not at the EEG's {:g} Hz, and are left out: {}.",
                      info.sampling_rate_hz, name_some(left_out)));
  });
  nb::list events;
  for (const Event& event : events_on_sample_clock(info))
    events.append(EventFields(event.onset_s, event.duration_s, event.label));
  nb::list segments;
  for (const Segment& segment : info.segments)
    segments.append(SegmentFields(segment.onset_s, segment.n_samples));
  return nb::make_tuple(to_numpy(std::move(samples), {channels.size(), info.n_samples}),
                        info.sampling_rate_hz, channels, events, segments, info.warnings);
}

std::vector<std::string> write(const std::string& path, const MemoryRecording& recording) {
  return write_recording(path, [&] { return read_from_memory(recording.info, recording.samples); });
}

// Gives the kinds and the warnings. `samples` is [channel][sample], and may be empty.
std::pair<std::vector<std::string>, std::vector<std::string>> judge_kinds(
    const std::vector<std::string>& names, const std::vector<std::string>& types,
    const Floats<2>& samples) {
  std::vector<Channel> channels =
      each(names, [](const std::string& name) { return Channel{name}; });
  std::vector<std::string> warnings;
  KindJudge judge(channels, types, {}, warnings);
  if (samples.shape(0) == channels.size()) {
    constexpr size_t kStretchSamples = 4096;
    const size_t n_samples = samples.shape(1);
    for (size_t first = 0; first < n_samples && judge.wants_samples(); first += kStretchSamples) {
      for (size_t c = 0; c < channels.size(); ++c) {
        for (size_t s = first; s < std::min(first + kStretchSamples, n_samples); ++s)
          judge.add(c, channels[c], samples.data()[c * n_samples + s]);
      }
    }
    judge.judge_content(channels, warnings);
  }
  return {each(channels, [](const Channel& c) { return std::string(to_string(c.kind)); }),
          warnings};
}

std::vector<double> positions(const MemoryRecording& recording, std::vector<double> times_s) {
  const Timeline timeline(recording.info.segments, recording.info.sampling_rate_hz);
  for (double& time_s : times_s) time_s = timeline.position(time_s);
  return times_s;
}

}  // namespace

std::vector<Channel> channels_of(const std::vector<ChannelFields>& fields,
                                 double sampling_rate_hz) {
  if (!(sampling_rate_hz >= kMinSamplingRateHz && sampling_rate_hz <= kMaxSamplingRateHz))
    fail("sampling_rate_hz is {}. Give samples a second, above 0 and up to {:.0f}.",
         sampling_rate_hz, kMaxSamplingRateHz);
  std::vector<Channel> channels;
  channels.reserve(fields.size());
  for (const auto& [name, kind, unit, low, high] : fields)
    channels.push_back({name, parse_kind(name, kind), unit, sampling_rate_hz, low, high});
  return channels;
}

std::unique_ptr<RecordingReader> open_named(const InMemory& in_memory, const std::string& name,
                                            const ReadOptions& options) {
  const auto held = in_memory.find(name);
  if (held == in_memory.end()) return open_recording(name, options);
  const Montage montage = parse_montage(options.montage);
  if (!options.unit.empty() || !montage.names.empty() || options.sampling_rate_hz != 0 ||
      !options.stream.empty() || !options.events_path.empty())
    fail("{}: it is in memory, and an option here is for reading files. Give that to read().",
         name);
  RecordingInfo info = held->second->info;
  give_kinds(montage.kinds, info.channels);
  return read_from_memory(std::move(info), held->second->samples);
}

void bind_recordings(nb::module_& module) {
  nb::class_<MemoryRecording>(module, "MemoryRecording").def("positions", positions);
  module.def("hold", hold);
  module.def("read", read);
  module.def("write", write, nb::call_guard<nb::gil_scoped_release>());
  module.def("judge_kinds", judge_kinds);
}

}  // namespace ambula::python
