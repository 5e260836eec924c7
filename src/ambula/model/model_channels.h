#pragma once

#include <algorithm>
#include <string>

#include "ambula/core/electrodes.h"
#include "ambula/model/model.h"

namespace ambula {

// Whether either stage of the model decodes this electrode, in any spelling.
inline bool uses_channel(const Model& model, const std::string& channel) {
  return std::ranges::count(model.recipe.signal.channels, normalise_channel_name(channel),
                            normalise_channel_name) > 0 ||
         (model.motion && uses_channel(*model.motion, channel));
}

}  // namespace ambula
