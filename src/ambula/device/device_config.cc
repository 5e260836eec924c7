#include "ambula/device/device_config.h"

#include <algorithm>

#include "ambula/control/device_profile.h"
#include "ambula/core/config.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

constexpr size_t kMaxWordLength = 64;
constexpr double kShortestDelayS = 0.1;  // A device is polled for its state only every 50 ms.
// A slower serial link cannot carry the heartbeat.
constexpr int kLeastBaud = 9600;

template <typename Enum>
std::optional<Enum> enum_value_of(std::span<const std::string> words, std::string_view word) {
  const auto found = std::ranges::find(words, word);
  return found == words.end() ? std::nullopt
                              : std::optional(static_cast<Enum>(found - words.begin()));
}

// Replaces the default words with those of `table`, which may be null. `lowest_char` is the lowest
// character allowed. A command may hold spaces, as in "WALK 3", but in a reply a space ends the
// state.
void replace_words(const Config* table, std::span<std::string> words, char lowest_char) {
  if (table == nullptr) return;
  const std::vector<std::string> names(words.begin(), words.end());
  for (const Config& entry : table->entries()) {
    const auto name = std::ranges::find(names, lower_case(entry.key()), lower_case);
    if (name == names.end())
      entry.refuse(fmt::format("is not a key of [{}]. Choose from: {}", table->key(), join(names)));
    const std::string word(trim(entry.text()));
    if (word.empty() || word.size() > kMaxWordLength ||
        !std::ranges::all_of(word, [&](char c) { return c >= lowest_char && c <= '~'; }))
      entry.refuse(fmt::format("must be 1 to {} ASCII characters{}", kMaxWordLength,
                               lowest_char == ' ' ? " on one line" : ", without spaces"));
    words[name - names.begin()] = word;
  }
  for (const Config& entry : table->entries()) {
    if (std::ranges::count(words, trim(entry.text())) > 1)
      entry.refuse(
          fmt::format("shares the word '{}' with another. Give each its own", entry.text()));
  }
}

void use_profile(std::string_view name, DeviceConfig& config) {
  const DeviceProfile& profile = *device_profile(name);
  config.profile = profile.name;
  config.start_within_s = profile.start_within_s;
  config.stop_within_s = profile.stop_within_s;
}

}  // namespace

Words::Words() {
  std::ranges::copy(kCommandWords, commands.begin());
  std::ranges::copy(kStateWords, states.begin());
  commands[0] = "PING";
}

std::optional<Command> Words::command_of(std::string_view word) const {
  return enum_value_of<Command>(commands, word);
}

std::optional<DeviceState> Words::state_of(std::string_view word) const {
  return enum_value_of<DeviceState>(states, word);
}

DeviceConfig load_device_config(const std::string& path) {
  DeviceConfig config;
  if (path.empty()) return config;
  if (std::ranges::count(kDeviceProfileNames, path) > 0 && !filesystem::is_regular_file(path)) {
    use_profile(path, config);
    return config;
  }
  const Config root = Config::parse(read_file(path), path);
  root.require_version(kDeviceConfigVersion, "device files");
  root.allow_only({"version", "kind", "baud", "commands", "states", "options", "profile",
                   "start_within_s", "stop_within_s", "silent_for_s", "arguments"});
  if (const Config* entry = root.find("arguments")) config.words.takes_arguments = entry->flag();
  if (const Config* entry = root.find("profile"))
    use_profile(kDeviceProfileNames[entry->choice(kDeviceProfileNames)], config);
  if (const Config* entry = root.find("start_within_s"))
    config.start_within_s = entry->number(kShortestDelayS, kLongestDeviceDelayS);
  if (const Config* entry = root.find("stop_within_s"))
    config.stop_within_s = entry->number(kShortestDelayS, kLongestDeviceDelayS);
  if (const Config* entry = root.find("silent_for_s"))
    config.silent_for_s = entry->number(0, kLongestDeviceDelayS);
  if (const Config* kind = root.find("kind"))
    config.kind = static_cast<DeviceKind>(kind->choice(kDeviceKindNames));
  if (const Config* baud = root.find("baud")) {
    if (baud->whole_number() < kLeastBaud)
      baud->refuse("is too slow for the heartbeat. Give 9600 or more");
    config.baud = baud->whole_number();
  }
  replace_words(root.find("commands"), config.words.commands, ' ');
  replace_words(root.find("states"), config.words.states, '!');
  if (const Config* options = root.find("options")) {
    for (const Config& entry : options->entries())
      config.options[lower_case(entry.key())] =
          entry.is_number() ? fmt::format("{}", entry.number()) : entry.text();
  }
  return config;
}

}  // namespace ambula
