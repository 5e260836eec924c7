#include "ambula/recipe/onsets.h"

#include <algorithm>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/dsp/onsets.h"
#include "ambula/io/timeline.h"
#include "ambula/recipe/spans.h"

namespace ambula {
namespace {

std::vector<double> onsets_in_channel(const OpenRecording& open, const std::string& name,
                                      bool is_emg) {
  const auto reader = open();
  const RecordingInfo& info = reader->info();
  const size_t channel =
      with_context(setting("onsets"), [&] { return find_channels(info.channels, {&name, 1})[0]; });
  std::vector<float> samples;
  for (SampleChunk chunk; reader->next(chunk);)
    std::ranges::copy(chunk.samples[channel], std::back_inserter(samples));
  const double rate_hz = info.channels[channel].sampling_rate_hz;
  std::vector<double> onsets_s =
      is_emg ? onsets_from_emg(samples, rate_hz) : onsets_from_speed(samples, rate_hz);
  const Timeline timeline(info.segments, info.sampling_rate_hz);
  for (double& onset_s : onsets_s) onset_s = timeline.time_s(onset_s * info.sampling_rate_hz);
  return onsets_s;
}

// Returns the name of the first channel that is called a speed or a velocity, or an empty one.
std::string speed_channel(const RecordingInfo& info) {
  for (const Channel& channel : info.channels) {
    const std::string name = lower_case(channel.name);
    if (name.find("speed") != std::string::npos || name.find("veloc") != std::string::npos)
      return channel.name;
  }
  return "";
}

}  // namespace

bool is_passive(std::span<const Event> events) {
  const auto has = [&](std::string_view label) {
    return std::ranges::any_of(events, [&](const Event& event) { return event.label == label; });
  };
  return has("passive") || (has("command ASSIST") && !has("class/move"));
}

std::vector<Event> with_onsets(const RecordingInfo& info, std::span<const std::string> ways,
                               const OpenRecording& open) {
  std::vector<Event> events = info.events;
  for (const std::string& way : ways) {
    auto [kind, channel] = split_once(way, ':');
    if (way == "speed") channel = speed_channel(info);
    if (open && (kind == "speed" || kind == "emg") && !(way == "speed" && channel.empty())) {
      for (const double onset_s : onsets_in_channel(open, channel, kind == "emg"))
        events.push_back({onset_s, 0, std::string(kOnsetLabel)});
    }
    for (const Event& event : info.events) {
      if (has_label(event, way)) events.push_back({event.onset_s, 0, std::string(kOnsetLabel)});
    }
    if (events.size() > info.events.size()) break;
  }
  std::ranges::stable_sort(events, {}, &Event::onset_s);
  return events;
}

}  // namespace ambula
