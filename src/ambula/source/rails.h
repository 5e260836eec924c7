#pragma once

#include <algorithm>
#include <cstdint>

#include "ambula/core/signal.h"

namespace ambula {

// A clipped 16-bit sample is 32767 or -32768. The rails are rounded as a sample times `scale` is,
// so that such a sample touches one exactly.
template <typename Scale>
void set_int16_rails(Scale scale, Channel& channel) {
  const auto one = static_cast<float>(Scale{INT16_MIN} * scale);
  const auto other = static_cast<float>(Scale{INT16_MAX} * scale);
  channel.rail_low = std::min(one, other);
  channel.rail_high = std::max(one, other);
}

}  // namespace ambula
