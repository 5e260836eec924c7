#include "ambula/io/decoded_channels.h"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "ambula/core/electrodes.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/channel_kinds.h"

namespace ambula {

NonEegChannels find_non_eeg(std::span<const std::string> decoded,
                            std::span<const Channel> available) {
  const std::vector<std::string> wanted = each(decoded, normalise_channel_name);
  NonEegChannels found;
  std::vector<std::string> names;
  for (const Channel& channel : available) {
    if (channel.kind == ChannelKind::kEeg ||
        std::ranges::count(wanted, normalise_channel_name(channel.name)) == 0)
      continue;
    names.push_back(channel.name);
    found.is_certain |= is_named_as_no_electrode(channel.name);
  }
  if (!names.empty()) {
    found.warning = fmt::format(
        "These channels are decoded, and are not EEG: {}. The result may follow the body and not "
        "the brain. Train without them, or give {} if one is EEG.",
        name_some(names), setting("kinds", "\"" + names[0] + "=eeg\""));
  }
  return found;
}

}  // namespace ambula
