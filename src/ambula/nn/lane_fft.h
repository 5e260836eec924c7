// The discrete Fourier transform of eight complex signals at once, one in each SIMD lane. FFT
// libraries take one signal at a time, which is several times slower at a network's small sizes.
// tests/nn/lane_fft_test.cc compares it with the transform's definition.
#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

namespace ambula::nn {

inline constexpr size_t kFftLanes = 8;

// Holds one sample, or one frequency, of all the signals.
struct LaneComplex {
  std::array<float, kFftLanes> real;
  std::array<float, kFftLanes> imaginary;
};

// Only the constructor allocates, and threads may share an object. Every span has size() elements.
class LaneFft {
 public:
  // The size is the least one from `least_size` up that is a power of two times 1, 3 or 5.
  explicit LaneFft(size_t least_size);

  size_t size() const { return roots_.size(); }

  // Replaces x by X[k] = sum over t of x[t] exp(-2 pi i k t / size). The frequencies are left in a
  // scrambled order, which is of no matter to a product of two spectra.
  void forward(std::span<LaneComplex> values) const;

  // With a and b as forward() leaves them, these write the circular convolution and correlation
  //   out[t] = sum over s of a[t - s] b[s],   out[t] = sum over s of a[t + s] conj(b[s]).
  // `out` may be `a` or `b`.
  void convolve(std::span<const LaneComplex> a, std::span<const LaneComplex> b,
                std::span<LaneComplex> out) const;
  void correlate(std::span<const LaneComplex> a, std::span<const LaneComplex> b,
                 std::span<LaneComplex> out) const;

 private:
  std::vector<std::complex<float>> roots_;  // Element k is exp(-2 pi i k / size).
};

}  // namespace ambula::nn
