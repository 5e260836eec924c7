#include "ambula/io/channel_kinds.h"

#include <algorithm>
#include <initializer_list>
#include <string>

#include "ambula/core/text.h"

namespace ambula {

std::optional<ChannelKind> kind_from_words(std::string_view text) {
  std::string letters = lower_case(text);
  std::ranges::replace_if(letters, [](char c) { return c < 'a' || c > 'z'; }, ' ');
  const std::vector<std::string> words = split(letters, ' ');
  const auto has_part = [&](std::string_view part) {
    return letters.find(part) != std::string::npos;
  };
  const auto has_word = [&](std::initializer_list<std::string_view> wanted) {
    return std::ranges::find_first_of(words, wanted) != words.end();
  };
  if (has_part("eog") || has_word({"loc", "roc"})) return ChannelKind::kEog;
  if (has_part("emg")) return ChannelKind::kEmg;
  if (has_part("ecg") || has_part("ekg")) return ChannelKind::kEcg;
  if (has_part("trig") ||
      has_word({"status", "sti", "stim", "marker", "markers", "event", "events", "trg"})) {
    return ChannelKind::kTrigger;
  }
  // OpenBCI's "EXG Channel 0" is EEG, and BioSemi's "EXG1" is not.
  if (has_word({"eeg"}) || has_part("exg channel")) return ChannelKind::kEeg;
  if (has_word({"other", "misc", "aux",  "exg",  "acc",    "accel",   "accx",   "accy",  "accz",
                "gyro",  "resp", "temp", "gsr",  "eda",    "sao",     "spo",    "pleth", "ppg",
                "pol",   "dc",   "erg",  "sens", "photic", "battery", "counter"})) {
    return ChannelKind::kOther;
  }
  return {};
}

}  // namespace ambula
