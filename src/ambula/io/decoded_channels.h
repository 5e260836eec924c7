#pragma once

#include <optional>
#include <span>
#include <string>

#include "ambula/core/signal.h"

namespace ambula {

// A model takes its channels by name, and stores no kinds. So one that is not EEG was either chosen
// on purpose, as EMG can be, or taken for EEG by release 0.1.
struct NonEegChannels {
  std::optional<std::string> warning;  // If any is not EEG.
  // Only a name such as "GyroX" is proof enough that a model should move no device. Doubt is not.
  bool is_certain = false;
};

// Names that are not available are passed over.
NonEegChannels find_non_eeg(std::span<const std::string> decoded,
                            std::span<const Channel> available);

}  // namespace ambula
