// What the signal was like in training, so that control can tell when it is not.
#pragma once

#include <limits>
#include <string>
#include <vector>

namespace ambula {

// The largest amplitudes in a window, over all its channels.
struct Peaks {
  float swing_uv = 0;     // Before the filters, from each channel's recent mean.
  float filtered_uv = 0;  // After them.
};

struct SignalLimits {
  Peaks artefact{std::numeric_limits<float>::max(), std::numeric_limits<float>::max()};
  std::vector<std::string> flat_channels;  // Flat throughout, as a recorded reference is.

  bool is_artefact(const Peaks& peaks) const {
    return peaks.swing_uv > artefact.swing_uv || peaks.filtered_uv > artefact.filtered_uv;
  }
};

}  // namespace ambula
