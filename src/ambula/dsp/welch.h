#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace ambula {

// Estimates the one-sided power spectral density by Welch's (1967) method: the mean periodogram of
// segments that overlap by half, each under a symmetric Hamming window. Only the constructor
// allocates, and one thread at a time may use an object.
class Welch {
 public:
  // `segment_length` must be at least 2 samples. With `removes_mean`, each segment's own mean is
  // subtracted from it.
  Welch(size_t segment_length, double sampling_rate_hz, bool removes_mean = false);
  Welch(Welch&&) noexcept;
  ~Welch();

  // There are segment_length / 2 + 1 bins, and bin k lies at k * bin_width_hz().
  size_t n_bins() const { return density_.size(); }
  double bin_width_hz() const { return sampling_rate_hz_ / taper_.size(); }

  // Returns the density of the `n_samples` values first[0], first[step], ..., which must fill at
  // least one segment. Samples after the last whole segment are ignored. The result is in the
  // signal's unit squared per Hz, and is valid until the next call.
  std::span<const double> density(const float* first, size_t n_samples, size_t step = 1);

 private:
  struct Transform;
  std::unique_ptr<Transform> transform_;
  double sampling_rate_hz_;
  bool removes_mean_;
  std::vector<double> taper_;
  std::vector<double> density_;
};

// Integrates the density over the bins with low_hz <= frequency < high_hz.
double band_power(std::span<const double> density, double bin_width_hz, double low_hz,
                  double high_hz);

}  // namespace ambula
