// Training records these limits of the signal, so that control can recognise artefacts.
#pragma once

#include <limits>
#include <string>
#include <vector>

namespace ambula {

// Holds the largest amplitudes in a window, over all its channels.
struct Peaks {
  float swing_uv = 0;     // This is measured before the filters, from each channel's recent mean.
  float filtered_uv = 0;  // This is measured after the filters, from zero.
};

struct SignalLimits {
  // A window counts as an artefact if either of its peaks exceeds these.
  Peaks artefact{std::numeric_limits<float>::max(), std::numeric_limits<float>::max()};
  // These channels were flat throughout training, as a recorded reference is, and so may stay flat.
  std::vector<std::string> flat_channels;

  bool is_artefact(const Peaks& peaks) const {
    return peaks.swing_uv > artefact.swing_uv || peaks.filtered_uv > artefact.filtered_uv;
  }
};

}  // namespace ambula
