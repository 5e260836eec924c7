#pragma once

#include <optional>
#include <span>
#include <string>

#include "ambula/core/signal.h"

namespace ambula {

// Describes the channels that a model decodes although they are not EEG. A model stores its
// channels' names but not their kinds, so such a channel was either chosen on purpose, as EMG can
// be, or taken for EEG by release 0.1.
struct NonEegChannels {
  std::optional<std::string> warning;  // This is set if any channel is not EEG.
  // This is true if a name such as "GyroX" proves that a channel is no electrode, in which case the
  // model must not move a device. Weaker evidence gives only the warning.
  bool is_certain = false;
};

// Looks up each name in `decoded` among `available`, and ignores those that are not there.
NonEegChannels find_non_eeg(std::span<const std::string> decoded,
                            std::span<const Channel> available);

}  // namespace ambula
