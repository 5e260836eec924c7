#include "ambula/dsp/kaiser_filter.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "ambula/linalg/matrix.h"

namespace ambula {
namespace {

// Kaiser's formula gives this shape of window for 40 dB of attenuation.
constexpr double kBeta = 3.395;

std::vector<double> low_pass(size_t order, double cycles_per_sample) {
  std::vector<double> taps(order + 1);
  for (size_t i = 0; i <= order; ++i) {
    const double offset = i - order / 2.0;
    const double angle = 2 * std::numbers::pi * cycles_per_sample * offset;
    taps[i] = std::cyl_bessel_i(0.0, kBeta * std::sqrt(1 - std::pow(2 * offset / order, 2))) *
              (offset == 0 ? 1 : std::sin(angle) / angle);
  }
  scale(1 / std::accumulate(taps.begin(), taps.end(), 0.0), taps);
  return taps;
}

}  // namespace

std::vector<double> kaiser_band_pass(size_t order, double low_hz, double high_hz,
                                     double sampling_rate_hz) {
  std::vector<double> taps = low_pass(order, high_hz > 0 ? high_hz / sampling_rate_hz : 0.5);
  if (low_hz > 0) add_scaled(-1, low_pass(order, low_hz / sampling_rate_hz), taps);
  return taps;
}

void filter_zero_phase(std::span<const double> taps, float* first, size_t n_samples, size_t step) {
  const size_t half = taps.size() / 2;
  std::vector<double> padded(n_samples + 2 * half);
  for (size_t i = 0; i < padded.size(); ++i)
    padded[i] = first[(std::clamp(i, half, half + n_samples - 1) - half) * step];
  std::vector<double> out(n_samples);
  for (size_t j = 0; j < taps.size(); ++j)
    add_scaled(taps[j], std::span(padded).subspan(j, n_samples), out);
  for (size_t s = 0; s < n_samples; ++s) first[s * step] = static_cast<float>(out[s]);
}

}  // namespace ambula
