#include "ambula/io/channel_kinds.h"

#include <algorithm>
#include <initializer_list>
#include <string>
#include <vector>

#include "ambula/core/text.h"
#include "ambula/io/name_forms.h"

namespace ambula {
namespace {

class Words {
 public:
  // "EEG.RawCq" has the words "eeg", "rawcq", "raw" and "cq".
  explicit Words(std::string_view text) : letters_(letters_of(text)), words_(split(letters_, ' ')) {
    std::string spaced;
    for (const char c : text) {
      if (c >= 'A' && c <= 'Z' && !spaced.empty() && spaced.back() >= 'a') spaced += ' ';
      spaced += c;
    }
    for (const std::string& word : split(letters_of(spaced), ' ')) words_.push_back(word);
  }

  bool has_part(std::initializer_list<std::string_view> parts) const {
    return std::ranges::any_of(
        parts, [&](std::string_view part) { return letters_.find(part) != std::string::npos; });
  }
  bool has_word(std::initializer_list<std::string_view> wanted) const {
    return std::ranges::find_first_of(words_, wanted) != words_.end();
  }

 private:
  static std::string letters_of(std::string_view text) {
    std::string letters = lower_case(text);
    std::ranges::replace_if(letters, [](char c) { return c < 'a' || c > 'z'; }, ' ');
    return letters;
  }

  std::string letters_;
  std::vector<std::string> words_;
};

bool is_motion(const Words& words) {
  return words.has_part({"accel", "gyro", "magnet", "quatern", "motion", "orient", "angle"}) ||
         words.has_word({"acc",  "accx", "accy", "accz",  "gyr",    "gyrx",  "gyry",
                         "gyrz", "mag",  "magx", "magy",  "magz",   "mot",   "imu",
                         "mems", "quat", "dir",  "x",     "y",      "z",     "ax",
                         "ay",   "az",   "gx",   "gy",    "gz",     "pitch", "roll",
                         "yaw",  "ergo", "erg",  "force", "torque", "speed", "velocity"});
}

bool is_bookkeeping(const Words& words) {
  return words.has_part({"count", "timestamp", "clock", "packet", "sequence", "batt", "interpol",
                         "sampling", "digital"}) ||
         words.has_word({"cnt", "index", "idx", "seq", "time", "sync", "dio", "rssi"});
}

bool is_quality(const Words& words) {
  return words.has_part({"quality", "valid", "imped", "headband", "saturat"}) ||
         words.has_word({"cq", "eq", "hsi", "imp", "snr"});
}

// Matches band powers, and the scores that headsets derive from them.
bool is_derived(const Words& words) {
  return words.has_part({"delta", "theta", "alpha", "beta", "gamma", "power", "attention",
                         "meditation", "concentration", "mellow"}) ||
         words.has_word({"pow", "psd", "fft", "pm", "rms"});
}

bool is_other_sensor(const Words& words) {
  return words.has_part({"pleth", "photic", "optic", "nirs", "respir", "temperat", "heart", "pupil",
                         "gaze", "audio", "analog"}) ||
         words.has_word({"misc", "aux", "resp", "temp", "gsr", "eda", "sao", "spo", "ppg", "sens"});
}

bool is_trigger(const Words& words) {
  return words.has_part({"trig"}) || words.has_word({"status", "sti", "stim", "marker", "markers",
                                                     "event", "events", "trg", "tri"});
}

// Matches the name of an electrode or of a numbered input. The keywords above must not apply to
// these, as "z" would to the name "3Z" and "quality" to the type "high quality electrode".
bool names_electrode_or_input(std::string_view text, const Words& words) {
  return form_of_name(text) != NameForm::kOther || words.has_word({"electrode", "electrodes"});
}

}  // namespace

bool is_named_as_no_electrode(std::string_view name) {
  const Words words(name);
  return !names_electrode_or_input(name, words) &&
         (is_motion(words) || is_bookkeeping(words) || is_quality(words) || is_derived(words) ||
          is_trigger(words));
}

std::optional<ChannelKind> kind_from_words(std::string_view text) {
  const Words words(text);
  if (words.has_part({"eog"}) || words.has_word({"loc", "roc"})) return ChannelKind::kEog;
  if (words.has_part({"emg"})) return ChannelKind::kEmg;
  if (words.has_part({"ecg", "ekg"})) return ChannelKind::kEcg;
  if (is_trigger(words)) return ChannelKind::kTrigger;
  // This comes before the test for "EEG", which Emotiv also puts before its counter and battery.
  if (is_named_as_no_electrode(text) || is_other_sensor(words)) return ChannelKind::kOther;
  // OpenBCI's "EXG Channel 0" is EEG, and BioSemi's "EXG1" is not.
  if (words.has_word({"eeg"}) || words.has_part({"exg channel"})) return ChannelKind::kEeg;
  if (words.has_word({"other", "exg", "pol", "dc"})) return ChannelKind::kOther;
  return {};
}

std::string_view type_to_write(const Channel& channel) {
  const bool is_against_name =
      kind_from_words(channel.name).value_or(ChannelKind::kEeg) != ChannelKind::kEeg &&
      form_of_name(channel.name) == NameForm::kOther;
  return channel.kind == ChannelKind::kEeg && is_against_name ? kGivenEegType
                                                              : to_string(channel.kind);
}

}  // namespace ambula
