// Linear-phase filters for analysis. They see the future, so control never uses them.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ambula {

// The `order` + 1 taps, for an even order, with a Kaiser window that gives 40 dB. It is the
// difference of two low-passes, each as scipy.signal.firwin gives it, so that it passes no offset.
// An edge of 0 is left out.
std::vector<double> kaiser_band_pass(size_t order, double low_hz, double high_hz,
                                     double sampling_rate_hz);

// Filters first[0], first[step] and so on in place and without delay. The ends are held.
void filter_zero_phase(std::span<const double> taps, float* first, size_t n_samples, size_t step);

}  // namespace ambula
