#include "ambula/server/wording.h"

#include <algorithm>
#include <map>

#include "ambula/decode/python_code.h"
#include "ambula/source/open_source.h"

namespace ambula::server {
namespace {

// Returns an empty string if the page has no such field.
std::string label_of(std::string_view name) {
  static const std::map<std::string_view, std::string> kLabels{
      {"subject", "Code"},
      {"session", "Session"},
      {"recipe", "Study"},
      {"source", "EEG source"},
      {"montage", "Channels' names"},
      {"kinds", "Channels' names"},  // That field takes entries such as "Gyro=other" too.
      {"unit", "Unit"},
      {"sampling_rate", "Sampling rate"},
      {"max_silence", "Longest silence"},
      {"device", "Device"},
      {"device_config", "Timing and words of the device"},
      {"arm", "Arm"},
      {"threshold", "Thresholds"},
      {"countdown", "Countdown"},
      {"language", "Language"},
      {"without", "Leave out"},
      {"events", "Table of events"},
      {"events_clock", "Clock of that table"},
      {"label_column", "Column of labels"},
      {"trigger", "Trigger channel"},
      {"stream", "Stream"},
      {"encoding", "Code page"},
      {"protocol", "Protocol"},
      {"set", "Protocol"},
      {"resume", "Go on from there"},
      {"model", "Model"},
      {"from", "Model"},
      {"decoder", "Decoders to compare"},
      {"max_false_starts", "Most false starts a minute"},
      {"ignore_chance", "Use it anyway"},
      {"speed", "Fast-forward the simulation"}};
  if (const auto found = kLabels.find(name); found != kLabels.end()) return found->second;
  for (const SourceType& type : source_types()) {
    const auto option = std::ranges::find(type.options, name, &SourceOption::name);
    if (option != type.options.end()) return option->label;
  }
  return "";
}

}  // namespace

std::string console_wording(std::string_view name, std::string_view value) {
  const std::string label = label_of(name);
  std::string words(name);
  std::ranges::replace(words, '_', ' ');
  if (name == "allow_code") return "a console that was started with the option allow-code";
  if (name == "networks") return "the command line's option for networks";
  if (name == "max_walk") return "the command line, and is 120 s here";
  if (name == "class") return "“Import”, under Records, to pick its label";
  if (label.empty()) return "the setting “" + words + "” of the study's recipe";
  // A value such as "max" is the command line's, and means nothing on the page.
  const bool shows_value = !value.empty() && name != "speed";
  return "“" + label + "”" + (shows_value ? " " + std::string(value) : "");
}

std::string explain_decoder(std::string_view name) {
  static const std::map<std::string_view, std::string> kExplanations{
      {"auto", "The usual choice. It weighs several rhythms, and follows the signal's drift."},
      {"tangent", "It compares how the channels vary together. It is quick, and needs few trials."},
      {"mdm", "It takes the class whose average pattern is nearest. It is the simplest."},
      {"fbcsp", "It finds spatial filters for each band, as the gait study does."},
      {"psd", "It uses the power of a few channels and frequencies, which you can pick."},
      {"readiness", "It detects the slow wave that comes before a movement."},
      {"eegnet", "A small neural network. It needs many trials, and a minute or more."},
      {"tgcn", "A neural network over neighbouring electrodes. It is slow to train."},
      {"phinet", "A neural network that also learns from EEG without labels."}};
  if (is_python_decoder(name)) return "Your lab's own classifier, from code/decoders.";
  const auto found = kExplanations.find(name);
  return found == kExplanations.end() ? "" : found->second;
}

}  // namespace ambula::server
