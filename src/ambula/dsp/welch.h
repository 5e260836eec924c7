#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace ambula {

// Welch's power spectral density, one-sided, from symmetric Hamming segments that overlap by half.
// Only the constructor allocates.
class Welch {
 public:
  // Segments are at least 2 samples long. With `removes_mean`, each loses its own.
  Welch(size_t segment_length, double sampling_rate_hz, bool removes_mean = false);
  Welch(Welch&&) noexcept;
  ~Welch();

  size_t n_bins() const { return density_.size(); }
  double bin_width_hz() const { return sampling_rate_hz_ / taper_.size(); }

  // Of first[0], first[step] and so on, at least a segment of them. In the signal's unit squared
  // per Hz; valid until the next call.
  std::span<const double> density(const float* first, size_t n_samples, size_t step = 1);

 private:
  struct Transform;
  std::unique_ptr<Transform> transform_;
  double sampling_rate_hz_;
  bool removes_mean_;
  std::vector<double> taper_;
  std::vector<double> density_;
};

// The power in the bins from `low_hz` up to, and without, `high_hz`.
double band_power(std::span<const double> density, double bin_width_hz, double low_hz,
                  double high_hz);

}  // namespace ambula
