// Linear-phase FIR filters for offline analysis. They use future samples, so control never uses
// them.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ambula {

// Returns `order` + 1 taps, with a Kaiser window for 40 dB of attenuation. `order` must be even.
// The filter is the difference of two low-passes, each as scipy.signal.firwin gives it, so that it
// passes no offset. A `low_hz` of 0 gives a low-pass, and a `high_hz` of 0 gives a high-pass.
std::vector<double> kaiser_band_pass(size_t order, double low_hz, double high_hz,
                                     double sampling_rate_hz);

// Filters the `n_samples` values first[0], first[step], ... in place and without delay. `taps` must
// be symmetric and odd in number, and there must be at least one sample. The signal is padded by
// repeating its first and last values.
void filter_zero_phase(std::span<const double> taps, float* first, size_t n_samples, size_t step);

}  // namespace ambula
