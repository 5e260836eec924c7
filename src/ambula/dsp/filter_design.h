// Digital filters as cascades of second-order sections. Frequencies must lie below Nyquist.
#pragma once

#include <vector>

namespace ambula {

// (b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2)
struct Section {
  double b0 = 1;
  double b1 = 0;
  double b2 = 0;
  double a1 = 0;
  double a2 = 0;
};

// As scipy.signal.butter. A `low_hz` of 0 gives a low-pass, a `high_hz` of 0 a high-pass, and both
// no section. A band-pass has twice `order` poles.
std::vector<Section> butterworth(int order, double low_hz, double high_hz, double sampling_rate_hz);

// As scipy.signal.iirnotch with a quality factor of 30.
Section notch(double frequency_hz, double sampling_rate_hz);

}  // namespace ambula
