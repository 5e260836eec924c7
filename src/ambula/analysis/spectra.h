// Measures power by channel and frequency, in Hamming windows of one second.
#pragma once

#include "ambula/analysis/trace.h"
#include "ambula/dsp/welch.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// A spectrum has this many columns, and column k is at k + 1 Hz.
inline constexpr size_t kTopHz = 45;

// A band includes `low_hz` and excludes `high_hz`.
struct Band {
  std::string_view name;
  size_t low_hz = 0;
  size_t high_hz = 0;

  // These return the sum and the mean of the spectrum's bins in the band.
  double power(std::span<const double> spectrum) const;
  double mean(std::span<const double> spectrum) const;
  std::string title() const;
};

inline constexpr Band kMu{"mu", 8, 13};
inline constexpr Band kBeta{"beta", 13, 32};
inline constexpr std::array kBands{Band{"slow", 1, 8}, kMu, kBeta};
inline constexpr std::array kMotorBands{kMu, kBeta};

// One thread at a time may use it.
class Spectrometer {
 public:
  // `trace` must outlive this.
  explicit Spectrometer(const Trace& trace);

  // Returns the power density in uV^2/Hz, [channel][frequency], of the second that begins at
  // `time_s`. The matrix is valid until the next call. Returns null if any of that second is
  // missing.
  const Matrix* at(double time_s);

 private:
  const Trace& trace_;
  size_t n_frames_;
  Welch welch_;
  Matrix density_;
};

// Holds the sums over `n` windows of the power density, its natural logarithm and the square of
// that. Each is [channel][frequency], and is empty while `n` is 0.
struct SpectrumSums {
  double n = 0;
  Matrix power;
  Matrix logs;
  Matrix squared_logs;

  // Adds one window, of which only the first `n_channels` rows are used.
  void add(const Matrix& density, size_t n_channels);
  void add(const SpectrumSums& other);
  // Returns a copy with only these rows.
  SpectrumSums of(std::span<const size_t> channels) const;
  Matrix mean_power() const;
};

// Returns the Fisher score |m1 - m2| / sqrt(s1^2 + s2^2), [channel][frequency], where m and s are
// the mean and the standard deviation of log power. Each argument needs at least two windows.
Matrix fisher_map(const SpectrumSums& a, const SpectrumSums& b);

// Returns, for each channel, the band's mean power in `active` divided by that in `reference`.
std::vector<double> power_ratios(const SpectrumSums& active, const SpectrumSums& reference,
                                 const Band& band);

Matrix rows_of(const Matrix& matrix, std::span<const size_t> rows);

}  // namespace ambula
