// The header is text: a first line with the sizes, the definitions of the states, and the
// parameters. Each sample then has a value for each channel, followed by the bits of the states.
#include "ambula/io/formats/bci2000.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/frame_reader.h"
#include "ambula/io/limits.h"
#include "ambula/io/stated_rate.h"
#include "ambula/io/trigger_events.h"
#include "ambula/io/units.h"

namespace ambula {
namespace {

using Words = std::vector<std::string>;

constexpr size_t kMaxStateBytes = 1 << 16;
constexpr size_t kMaxStateBits = 32;
constexpr size_t kMaxStatesInMessage = 20;

struct State {
  size_t first_bit = 0;
  size_t n_bits = 0;
};

struct Header {
  uint64_t n_bytes = 0;
  size_t n_channels = 0;
  size_t n_state_bytes = 0;
  std::string sample_format;
  std::map<std::string, State> states;
  std::map<std::string, Words> parameters;  // The words after each name, by the lower-case name.
};

Words words_of(std::string_view line) {
  std::string text(line);
  std::ranges::replace(text, '\t', ' ');
  for (size_t at = text.find_first_of("{}"); at != std::string::npos;
       at = text.find_first_of("{}", at + 3))
    text.replace(at, 1, {' ', text[at], ' '});
  Words words = split(text, ' ');
  std::erase(words, "");
  return words;
}

// Blanks and other characters are written as % and two hexadecimal digits. A lone % is empty text.
std::string unescape(std::string_view word) {
  const auto digit = [&](size_t at) {
    return at < word.size()
               ? std::string_view("0123456789abcdef").find(lower_case(word.substr(at, 1)))
               : std::string::npos;
  };
  std::string text;
  for (size_t at = 0; at < word.size(); ++at) {
    if (word[at] != '%') {
      text += word[at];
    } else if (digit(at + 1) != std::string::npos && digit(at + 2) != std::string::npos) {
      text += static_cast<char>(16 * digit(at + 1) + digit(at + 2));
      at += 2;
    }
  }
  return text;
}

std::optional<size_t> count_in(std::string_view word, double most) {
  const double value = parse_number(word).value_or(-1);
  return value >= 0 && value <= most ? std::optional<size_t>(value) : std::nullopt;
}

// Returns the word after "KEY=" in the first line, or "" if the key is not there.
std::string first_line_value(std::string_view line, std::string_view key) {
  const size_t at = lower_case(line).find(lower_case(key) + "=");
  if (at == std::string::npos) return "";
  const Words words = words_of(line.substr(at + key.size() + 1));
  return words.empty() ? "" : words[0];
}

Header read_header(const InputFile& file) {
  const std::string head = file.read(0, std::min<uint64_t>(file.size(), kHeadBytes));
  const std::string_view first_line = std::string_view(head).substr(0, head.find('\n'));
  const auto count = [&](std::string_view key, double most) {
    const auto value = count_in(first_line_value(first_line, key), most);
    if (!value)
      fail("its {} is missing, or is over {:.0f}. It is damaged; copy it again from its source.",
           key, most);
    return *value;
  };
  Header header{count("HeaderLen", std::min<double>(file.size(), kMaxHeaderBytes)),
                count("SourceCh", kMaxChannels), count("StatevectorLen", kMaxStateBytes),
                lower_case(first_line_value(first_line, "DataFormat"))};
  bool is_in_states = false;
  for (const std::string& line : split(file.read(0, header.n_bytes), '\n')) {
    const Words words = words_of(line.substr(0, line.find(" //")));
    if (line.starts_with('[')) {
      is_in_states = lower_case(line).find("state") != std::string::npos;
    } else if (is_in_states && words.size() >= 5) {
      // The words are the name, the length in bits, a default, the byte, and the bit in that byte.
      const auto n_bits = count_in(words[1], kMaxStateBits);
      const auto byte = count_in(words[3], kMaxStateBytes);
      const auto bit = count_in(words[4], 7);
      if (n_bits && byte && bit && 8 * *byte + *bit + *n_bits <= 8 * header.n_state_bytes)
        header.states[words[0]] = {8 * *byte + *bit, *n_bits};
    } else if (words.size() > 3 && words[2].ends_with('=')) {
      // The words are the section, the type, the name, and the values.
      header.parameters[lower_case(words[2].substr(0, words[2].size() - 1))] =
          Words(words.begin() + 3, words.end());
    }
  }
  return header;
}

// A list starts with its length, or with a label for each entry between brackets.
Words list_of(const Header& header, const std::string& name) {
  if (!header.parameters.contains(name)) return {};
  const Words& words = header.parameters.at(name);
  size_t first = 1;
  size_t n = count_in(words[0], kMaxChannels).value_or(0);
  if (words[0] == "{" || words[0] == "[") {
    first = std::ranges::find(words, words[0] == "{" ? "}" : "]") - words.begin() + 1;
    n = first - 2;
  }
  Words entries;
  for (size_t i = first; i < std::min(first + n, words.size()); ++i)
    entries.push_back(unescape(words[i]));
  return entries;
}

void read_channels(const Header& header, FrameLayout& layout, RecordingInfo& info) {
  const Words names = list_of(header, "channelnames");
  const Words gains = list_of(header, "sourcechgain");
  const Words offsets = list_of(header, "sourcechoffset");
  for (size_t c = 0; c < header.n_channels; ++c) {
    const auto stated =
        bci2000_calibration(c < gains.size() ? gains[c] : "", c < offsets.size() ? offsets[c] : "");
    const Calibration calibration = stated.value_or(Calibration());
    layout.gains.push_back(calibration.gain);
    layout.offsets.push_back(calibration.offset);
    const bool is_named = c < names.size() && !names[c].empty() && !parse_number(names[c]);
    Channel channel{.name = is_named ? names[c] : fmt::format("Ch{}", c + 1),
                    .unit = stated ? "uV" : "",
                    .sampling_rate_hz = info.sampling_rate_hz};
    if (layout.type == SampleType::kInt16)
      calibrate_rails(calibration, INT16_MIN, INT16_MAX, channel);
    info.channels.push_back(std::move(channel));
  }
}

// Returns an event for each stretch in which the state holds one value other than 0.
std::vector<Event> read_state(const InputFile& file, const FrameLayout& layout, State state,
                              const RecordingInfo& info) {
  const size_t frame_bytes = layout.frame_bytes();
  const size_t states_at = frame_bytes - layout.extra_bytes;
  const size_t n_samples = info.segments[0].n_samples;
  const size_t n_in_step = kChunkSamples / frame_bytes + 1;
  std::vector<Event> events;
  std::string bytes;
  uint64_t previous = 0;
  for (size_t s = 0; s < n_samples && events.size() <= kMaxEvents; ++s) {
    if (s % n_in_step == 0)
      bytes = file.read(layout.offset_bytes + s * frame_bytes,
                        std::min(n_in_step, n_samples - s) * frame_bytes);
    const size_t first = s % n_in_step * frame_bytes + states_at;
    uint64_t value = 0;
    for (size_t bit = state.first_bit + state.n_bits; bit-- > state.first_bit;)
      value = 2 * value + (static_cast<unsigned char>(bytes[first + bit / 8]) >> bit % 8 & 1U);
    const double time_s = s / info.sampling_rate_hz;
    if (value != 0 && value != previous) {
      events.push_back({time_s, 0, std::to_string(value)});
    } else if (value != 0) {
      events.back().duration_s = time_s + 1 / info.sampling_rate_hz - events.back().onset_s;
    }
    previous = value;
  }
  return events;
}

// Stimulus presentation marks its cues in StimulusCode, and the first block of each in
// StimulusBegin. The cursor tasks use TargetCode.
void read_events(const InputFile& file, const Header& header, const FrameLayout& layout,
                 const std::string& wanted, RecordingInfo& info) {
  const auto events_in = [&](const std::string& name) {
    const auto state = header.states.find(name);
    return state == header.states.end() ? std::vector<Event>()
                                        : read_state(file, layout, state->second, info);
  };
  const auto cues_in = [&](const std::string& name) {
    return name == "StimulusCode" ? split_at_starts(events_in(name), events_in("StimulusBegin"))
                                  : events_in(name);
  };
  Words names;
  for (const auto& [name, state] : header.states) {
    names.push_back(name);
    if (lower_case(name) != lower_case(wanted)) continue;
    info.events = cues_in(name);
    return;
  }
  if (!wanted.empty())
    fail("{} names no state. Choose from: {}.", setting("label_column", wanted),
         name_some(names, kMaxStatesInMessage));
  for (const char* name : {"StimulusCode", "TargetCode"}) {
    if (info.events.empty()) info.events = cues_in(name);
  }
  if (info.events.empty() && !names.empty())
    info.warnings.push_back(fmt::format(
        "Neither StimulusCode nor TargetCode marks an event. {} chooses another state: {}.",
        setting("label_column"), name_some(names, kMaxStatesInMessage)));
}

}  // namespace

// A sample in microvolts is (stored - offset) * gain. A gain may have a unit, as in "0.1muV".
std::optional<Calibration> bci2000_calibration(const std::string& gain, const std::string& offset) {
  const size_t end = gain.find_last_of("0123456789.") + 1;
  const auto number = parse_number(gain.substr(0, end));
  if (!number) return {};
  const double gain_uv = *number * microvolts_per_unit(gain.substr(end)).value_or(1);
  return Calibration{gain_uv, -parse_number(offset).value_or(0) * gain_uv};
}

bool is_bci2000(std::string_view head) {
  return head.starts_with("BCI2000V=") || head.starts_with("HeaderLen=");
}

std::unique_ptr<RecordingReader> open_bci2000(const std::string& path, const ReadOptions& options) {
  static const std::map<std::string, SampleType> types{{"", SampleType::kInt16},
                                                       {"int16", SampleType::kInt16},
                                                       {"int32", SampleType::kInt32},
                                                       {"float32", SampleType::kFloat32}};
  InputFile file(path);
  const Header header = read_header(file);
  if (!types.contains(header.sample_format))
    fail("its DataFormat is '{}'. It must be int16, int32 or float32.", header.sample_format);
  if (header.n_channels == 0)
    fail("it holds states only, and no signal. Give the file with the EEG.");
  RecordingInfo info{.format = "BCI2000", .sampling_rate_hz = options.sampling_rate_hz};
  if (header.parameters.contains("samplingrate"))
    info.sampling_rate_hz =
        parse_rate_hz(header.parameters.at("samplingrate")[0]).value_or(options.sampling_rate_hz);
  if (!(info.sampling_rate_hz >= kMinSamplingRateHz && info.sampling_rate_hz <= kMaxSamplingRateHz))
    fail("its header gives no possible SamplingRate. Give it with {}.", setting("sampling_rate"));

  FrameLayout layout{.type = types.at(header.sample_format),
                     .offset_bytes = header.n_bytes,
                     .extra_bytes = header.n_state_bytes};
  read_channels(header, layout, info);
  const uint64_t n_bytes = file.size() - header.n_bytes;
  info.segments = {{0, n_bytes / layout.frame_bytes()}};
  if (n_bytes % layout.frame_bytes() != 0)
    info.warnings.emplace_back(
        "The file is unfinished: its last sample is cut short, and is left out.");
  read_events(file, header, layout, options.label_column, info);
  return read_frames(std::move(file), std::move(layout), std::move(info));
}

}  // namespace ambula
