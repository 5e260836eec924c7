// Digital filters as cascades of second-order sections. Frequencies must lie below Nyquist.
#pragma once

#include <vector>

namespace ambula {

// A section's transfer function is H(z) = (b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2). The default
// section passes its input unchanged.
struct Section {
  double b0 = 1;
  double b1 = 0;
  double b2 = 0;
  double a1 = 0;
  double a2 = 0;
};

// Designs the same filter as scipy.signal.butter. A `low_hz` of 0 gives a low-pass, and a `high_hz`
// of 0 gives a high-pass. If both are 0, the result is empty. A band-pass has twice `order` poles.
std::vector<Section> butterworth(int order, double low_hz, double high_hz, double sampling_rate_hz);

// Designs the same filter as scipy.signal.iirnotch with a quality factor of 30.
Section notch(double frequency_hz, double sampling_rate_hz);

}  // namespace ambula
