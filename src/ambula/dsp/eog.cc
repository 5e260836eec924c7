#include "ambula/dsp/eog.h"

#include <algorithm>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"

namespace ambula {

EogReferences find_eog_references(std::span<const Channel> channels) {
  EogReferences eog_channels;
  EogReferences forehead;
  for (const Channel& channel : channels) {
    if (channel.kind == ChannelKind::kEog) eog_channels.push_back({channel.name});
    const std::string name = normalise_channel_name(channel.name);
    if (name == "Fp1" || name == "Fpz" || name == "Fp2") forehead.push_back({channel.name});
  }
  const auto find_named = [&](std::string_view word) {
    return std::ranges::find_if(eog_channels, [&](const auto& one) {
      return lower_case(one[0]).find(word) != std::string::npos;
    });
  };
  EogReferences pairs;
  for (const auto& [plus, minus] : {std::pair{find_named("above"), find_named("below")},
                                    {find_named("right"), find_named("left")}}) {
    if (plus != eog_channels.end() && minus != eog_channels.end())
      pairs.push_back({plus->front(), minus->front()});
  }
  return eog_channels.empty()                      ? forehead
         : 2 * pairs.size() == eog_channels.size() ? pairs
                                                   : eog_channels;
}

EogPicker::EogPicker(const EogReferences& references, std::span<const Channel> input) {
  for (const std::vector<std::string>& names : references) {
    if (names.empty() || names.size() > 2)
      fail("an EOG reference is one channel, or two whose difference it is; '{}' is neither",
           join(names));
    picks_.push_back(with_context("the EOG", [&] { return find_channels(input, names); }));
  }
}

void EogPicker::pick(std::span<const float> frame, std::span<double> references) const {
  for (size_t r = 0; r < picks_.size(); ++r)
    references[r] = double{frame[picks_[r][0]]} - (picks_[r].size() > 1 ? frame[picks_[r][1]] : 0);
}

}  // namespace ambula
