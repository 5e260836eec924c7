#include "ambula/dsp/filter_design.h"

#include <array>
#include <cmath>
#include <complex>
#include <numbers>

namespace ambula {
namespace {

// This is the notch's frequency divided by its bandwidth at -3 dB.
constexpr double kNotchQuality = 30;

using std::numbers::pi;
using Quadratic = std::array<double, 3>;  // It holds the coefficients of s^2, s and 1.

// Turns the analogue filter b(s) / a(s) into a digital one, by substituting s = (z - 1) / (z + 1).
Section bilinear(const Quadratic& b, const Quadratic& a) {
  const double a0 = a[0] + a[1] + a[2];
  if (a[0] == 0) return {(b[1] + b[2]) / a0, (b[2] - b[1]) / a0, 0, (a[2] - a[1]) / a0, 0};
  return {(b[0] + b[1] + b[2]) / a0, 2 * (b[2] - b[0]) / a0, (b[0] - b[1] + b[2]) / a0,
          2 * (a[2] - a[0]) / a0, (a[0] - a[1] + a[2]) / a0};
}

// Returns (s - pole) (s - conj(pole)).
Quadratic with_conjugate(std::complex<double> pole) {
  return {1, -2 * pole.real(), std::norm(pole)};
}

}  // namespace

std::vector<Section> butterworth(int order, double low_hz, double high_hz,
                                 double sampling_rate_hz) {
  std::vector<Section> sections;
  if (low_hz == 0 && high_hz == 0) return sections;
  // The edges are pre-warped, so that the bilinear transform puts them where they were asked for.
  const double low = std::tan(pi * low_hz / sampling_rate_hz);
  const double high = std::tan(pi * high_hz / sampling_rate_hz);
  const double width = high - low;
  const auto add = [&](const Quadratic& b, const Quadratic& a) {
    sections.push_back(bilinear(b, a));
  };
  if (order % 2 == 1) {  // An odd order gives the low-pass prototype one real pole.
    if (low_hz == 0) {
      add({0, 0, high}, {0, 1, high});
    } else if (high_hz == 0) {
      add({0, 1, 0}, {0, 1, low});
    } else {
      add({0, width, 0}, {1, width, low * high});
    }
  }
  for (int pair = order / 2 - 1; pair >= 0; --pair) {  // The most resonant pair comes last.
    const std::complex<double> pole = std::polar(1.0, pi / 2 + pi * (pair + 0.5) / order);
    if (low_hz == 0) {
      add({0, 0, high * high}, with_conjugate(high * pole));
    } else if (high_hz == 0) {
      add({1, 0, 0}, with_conjugate(low * pole));
    } else {
      const std::complex<double> middle = pole * width / 2.0;
      const std::complex<double> offset = std::sqrt(middle * middle - low * high);
      add({0, width, 0}, with_conjugate(middle + offset));
      add({0, width, 0}, with_conjugate(middle - offset));
    }
  }
  return sections;
}

Section notch(double frequency_hz, double sampling_rate_hz) {
  const double angle = 2 * pi * frequency_hz / sampling_rate_hz;
  const double gain = 1 / (1 + std::tan(angle / kNotchQuality / 2));
  const double middle = -2 * gain * std::cos(angle);
  return {gain, middle, gain, middle, 2 * gain - 1};
}

}  // namespace ambula
