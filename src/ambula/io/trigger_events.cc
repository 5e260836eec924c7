#include "ambula/io/trigger_events.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <optional>
#include <set>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/event_labels.h"
#include "ambula/io/limits.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

constexpr int64_t kLowByte = 0xFF;
constexpr int64_t kSecondByte = 0xFF00;
// A file's calibration can leave a code this far from a whole number.
constexpr double kMostRounding = 0.1;
constexpr double kMostCode = 4294967296.0;
// A channel that changes at more than this share of its samples holds a measurement, not codes.
constexpr double kMostChangingShare = 0.25;
constexpr size_t kMostChangesOfAnyLength = 16;

std::optional<int64_t> parse_mask(std::string_view text) {
  const bool is_hexadecimal = lower_case(text).starts_with("0x");
  if (is_hexadecimal) text.remove_prefix(2);
  int64_t mask = 0;
  const auto [last, error] =
      std::from_chars(text.data(), text.data() + text.size(), mask, is_hexadecimal ? 16 : 10);
  const bool is_whole = last == text.data() + text.size();
  return error == std::errc() && is_whole && mask > 0 ? std::optional(mask) : std::nullopt;
}

std::optional<int64_t> mask_in(const std::string& trigger) {
  const size_t colon = trigger.rfind(':');
  return colon == std::string::npos ? std::nullopt
                                    : parse_mask(trim(std::string_view(trigger).substr(colon + 1)));
}

struct CodeChannel {
  size_t index = 0;
  int64_t mask = -1;
  std::vector<CodeRun> runs;
  size_t n_samples = 0;
  bool is_whole = true;
  // A line that only flips between the ends of its range was scaled, so its codes are unknown.
  bool is_only_at_rails = true;

  void add(const Channel& channel, size_t segment, std::span<const float> samples) {
    for (const float sample : samples) {
      const bool is_number = std::abs(sample) <= kMostCode;
      is_whole &= !is_number || std::abs(sample - std::round(sample)) <= kMostRounding;
      is_only_at_rails &= !channel.is_valid(sample);
      const int64_t code = is_number ? std::llround(sample) & mask : 0;
      ++n_samples;
      if (runs.size() > kMaxEvents) continue;
      if (runs.empty() || runs.back().segment != segment) {
        runs.push_back({segment, 0, 0, code});
      } else if (const CodeRun last = runs.back(); last.code != code) {
        runs.push_back({segment, last.first + last.n_samples, 0, code});
      }
      ++runs.back().n_samples;
    }
  }

  bool changes_too_often() const {
    return runs.size() > kMaxEvents ||
           (runs.size() > kMostChangesOfAnyLength && runs.size() > kMostChangingShare * n_samples);
  }
};

std::vector<Event> events_of(const CodeChannel& codes, int64_t resting_bits,
                             const RecordingInfo& info) {
  const double rate_hz = info.channels[codes.index].sampling_rate_hz;
  std::vector<Event> events;
  for (size_t i = 0; i < codes.runs.size(); ++i) {
    const CodeRun& run = codes.runs[i];
    const int64_t code = run.code & ~resting_bits;
    // A code that is held across a gap, or throughout, marks nothing.
    const bool is_held = i > 0 ? codes.runs[i - 1].code == run.code : codes.runs.size() == 1;
    if (code == 0 || is_held || run.segment >= info.segments.size()) continue;
    const Segment& segment = info.segments[run.segment];
    const double own_hz = segment.effective_rate_hz > 0
                              ? rate_hz * segment.effective_rate_hz / info.sampling_rate_hz
                              : rate_hz;
    events.push_back({segment.onset_s + run.first / own_hz,
                      run.n_samples > 1 ? run.n_samples / own_hz : 0, std::to_string(code)});
  }
  return events;
}

// Returns the share of `found` that lie at the instant of one of `known`, or 1 if none was found.
double share_known(std::span<const Event> found, std::span<const Event> known, double rate_hz) {
  std::vector<double> onsets_s;
  for (const Event& event : known) {
    if (!std::isnan(event.onset_s)) onsets_s.push_back(event.onset_s);
  }
  std::ranges::sort(onsets_s);
  const double tolerance_s = 2 / rate_hz;
  const double n_known = std::ranges::count_if(found, [&](const Event& event) {
    const auto next = std::ranges::lower_bound(onsets_s, event.onset_s - tolerance_s);
    return next != onsets_s.end() && *next <= event.onset_s + tolerance_s;
  });
  return found.empty() ? 1 : n_known / found.size();
}

struct ChannelEvents {
  std::string name;
  std::vector<Event> events;
  // This is the number of different codes. It is 0 if they only count the events.
  size_t n_classes = 0;
};

size_t count_classes(std::span<const Event> events) {
  std::set<std::string> labels;
  bool counts_up = events.size() > 2;
  for (size_t i = 0; i < events.size(); ++i) {
    labels.insert(events[i].label);
    counts_up &= i == 0 || std::stoll(events[i].label) == std::stoll(events[i - 1].label) + 1;
  }
  return counts_up ? 0 : labels.size();
}

// Channels that fire together describe the same events, as Emotiv's index, type and value of a
// marker do. Only the one that tells the most classes apart is read.
void add_each_event_once(std::vector<ChannelEvents> channels, RecordingInfo& info) {
  constexpr double kNearlyAll = 0.9;
  std::ranges::stable_sort(channels, std::greater(), &ChannelEvents::n_classes);
  std::vector<Event> events;
  std::vector<std::string> read;
  std::vector<std::string> left_out;
  for (const ChannelEvents& channel : channels) {
    const bool is_repeat = share_known(channel.events, events, info.sampling_rate_hz) >= kNearlyAll;
    (is_repeat ? left_out : read).push_back(channel.name);
    if (!is_repeat) events.insert(events.end(), channel.events.begin(), channel.events.end());
  }
  info.events.insert(info.events.end(), events.begin(), events.end());
  if (channels.size() < 2) return;
  info.warnings.push_back(fmt::format(
      "The events are the codes of {}{}. {} chooses one channel.", name_some(read),
      left_out.empty() ? " together"
                       : ", and not those at the same instants in " + name_some(left_out),
      setting("trigger")));
}

// The BDF reader has made events of Status already.
bool is_unread_trigger(const Channel& channel, const RecordingInfo& info) {
  return channel.kind == ChannelKind::kTrigger && channel.sampling_rate_hz > 0 &&
         !(info.format.starts_with("BDF") && lower_case(channel.name) == "status");
}

std::vector<CodeChannel> channels_to_read(const RecordingInfo& info, const std::string& trigger) {
  if (!trigger.empty()) {
    const std::string name = trigger_name(trigger);
    const size_t index = with_context(setting("trigger", trigger),
                                      [&] { return find_channels(info.channels, {&name, 1})[0]; });
    // BioSemi keeps flags of its own above the 16 trigger inputs.
    const int64_t usual_mask = info.format.starts_with("BDF") ? kSecondByte | kLowByte : -1;
    return {{.index = index, .mask = mask_in(trigger).value_or(usual_mask)}};
  }
  std::vector<CodeChannel> found;
  for (size_t c = 0; c < info.channels.size(); ++c) {
    if (!is_unread_trigger(info.channels[c], info)) continue;
    // Neuromag's systems record each trigger line, and their sum under one of these names.
    const std::string& name = info.channels[c].name;
    if (name == "STI 014" || name == "STI101") return {{.index = c}};
    found.push_back({.index = c});
  }
  return found;
}

}  // namespace

int64_t resting_high_bits(std::span<const CodeRun> runs) {
  constexpr double kNearlyAll = 0.9;
  constexpr double kLeastRestingShare = 0.75;
  // A file may start or end with zeros before its amplifier reports, and a button may dip a bit.
  std::map<int64_t, double> n_samples_of;
  double n_samples = 0;
  for (const CodeRun& run : runs) {
    n_samples_of[run.code] += run.n_samples;
    n_samples += run.n_samples;
  }
  if (n_samples_of.size() < 2) return 0;
  const auto are_nearly_always_set = [&](int64_t bits) {
    const auto has_them = [&](const CodeRun& run) { return (run.code & bits) == bits; };
    const auto n_runs =
        std::ranges::count_if(runs, [](const CodeRun& run) { return run.code != 0; });
    return std::ranges::count_if(runs, has_them) >= kNearlyAll * n_runs;
  };
  const auto [usual, n_usual] =
      *std::ranges::max_element(n_samples_of, {}, [](const auto& entry) { return entry.second; });
  const int64_t high = usual & ~kLowByte;
  // Inside the lowest byte, the resting bits must be its top ones, as in 0xF0.
  const int64_t free_bits = ~usual & kLowByte;
  const bool is_top_of_byte = (free_bits & (free_bits + 1)) == 0 && free_bits > 1;
  if (is_top_of_byte && usual != high && n_usual > kLeastRestingShare * n_samples &&
      are_nearly_always_set(usual))
    return usual;
  const bool rests =
      (usual == high && 2 * n_usual > n_samples) || (high & kSecondByte) == kSecondByte;
  return rests && are_nearly_always_set(high) ? high : 0;
}

std::string describe_masking(const std::string& channel, int64_t bits) {
  return fmt::format(
      "The upper bits of {0} (0x{1:X}) rest high, and are taken off its codes. {2} keeps them.",
      channel, static_cast<uint32_t>(bits), setting("trigger", "\"" + channel + ":0xFFFF\""));
}

std::vector<Event> split_at_starts(std::span<const Event> events, std::span<const Event> starts) {
  constexpr double kRoundingS = 1e-9;
  std::vector<Event> parts;
  size_t n_marked = 0;
  auto start = starts.begin();
  for (const Event& event : events) {
    const double end_s = event.onset_s + event.duration_s;
    parts.push_back(event);
    for (; start != starts.end() && start->onset_s <= event.onset_s; ++start)
      n_marked += start->onset_s == event.onset_s ? 1 : 0;
    for (; start != starts.end() && start->onset_s < end_s - kRoundingS; ++start) {
      parts.back().duration_s = start->onset_s - parts.back().onset_s;
      parts.push_back({start->onset_s, end_s - start->onset_s, event.label});
    }
  }
  return 2 * n_marked >= events.size() ? parts : std::vector(events.begin(), events.end());
}

std::string trigger_name(const std::string& trigger) {
  return mask_in(trigger) ? trigger.substr(0, trigger.rfind(':')) : trigger;
}

bool has_trigger_channel(const RecordingInfo& info, const std::string& trigger) {
  // Ambula's own files hold all of their events.
  return !trigger.empty() || (!info.has_exact_rails && !channels_to_read(info, "").empty());
}

void add_trigger_events(RecordingReader& as_in_file, const std::string& trigger,
                        RecordingInfo& info) {
  std::vector<CodeChannel> channels = channels_to_read(info, trigger);
  for (SampleChunk chunk; as_in_file.next(chunk);) {
    for (CodeChannel& codes : channels)
      codes.add(as_in_file.info().channels[codes.index], chunk.segment, chunk.samples[codes.index]);
  }
  const bool is_chosen = !trigger.empty();
  const auto is_cue = [](const Event& event) { return !is_note_on_signal(event.label); };
  if (is_chosen) std::erase_if(info.events, is_cue);
  const bool has_own_cues = std::ranges::any_of(info.events, is_cue);
  std::vector<ChannelEvents> usable;
  for (const CodeChannel& codes : channels) {
    const std::string& name = info.channels[codes.index].name;
    if (codes.changes_too_often()) {
      if (!is_chosen) continue;
      fail("{}: that channel changes at nearly every sample, so it holds no codes. Choose another.",
           setting("trigger", trigger));
    }
    const int64_t resting_bits = mask_in(trigger) ? 0 : resting_high_bits(codes.runs);
    const std::vector<Event> found = events_of(codes, resting_bits, info);
    if (is_chosen || (!has_own_cues && codes.is_whole && !codes.is_only_at_rails)) {
      if (!found.empty()) usable.push_back({name, found, count_classes(found)});
      if (resting_bits != 0 && !found.empty())
        info.warnings.push_back(describe_masking(name, resting_bits));
    } else if (2 * share_known(found, info.events, info.sampling_rate_hz) < 1) {
      info.warnings.push_back(fmt::format(
          "{} holds {} triggers that are not read as events, since {}. {} reads them.", name,
          found.size(), has_own_cues ? "the file has events of its own" : "its codes were rescaled",
          setting("trigger", "\"" + name + "\"")));
    }
  }
  add_each_event_once(std::move(usable), info);
}

}  // namespace ambula
