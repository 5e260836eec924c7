#include "ambula/server/wording.h"

#include <algorithm>
#include <map>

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
      {"device_config", "Device file"},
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
  words = label.empty() ? "“" + words + "” (on the command line)" : "“" + label + "”";
  return value.empty() ? words : words + " " + std::string(value);
}

}  // namespace ambula::server
