// Power by channel and frequency, in windows of one second.
#pragma once

#include "ambula/analysis/trace.h"
#include "ambula/dsp/welch.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// Column k of a spectrum is at k + 1 Hz.
inline constexpr size_t kTopHz = 45;

// Up to, and without, `high_hz`.
struct Band {
  std::string_view name;
  size_t low_hz = 0;
  size_t high_hz = 0;

  double power(std::span<const double> spectrum) const;
  double mean(std::span<const double> spectrum) const;
  std::string title() const;
};

inline constexpr Band kMu{"mu", 8, 13};
inline constexpr Band kBeta{"beta", 13, 32};
inline constexpr std::array kBands{Band{"slow", 1, 8}, kMu, kBeta};
inline constexpr std::array kMotorBands{kMu, kBeta};

class Spectrometer {
 public:
  // `trace` must outlive this.
  explicit Spectrometer(const Trace& trace);

  // [channel][frequency] in uV^2/Hz, for the second from `time_s`. Null where it has a gap.
  const Matrix* at(double time_s);

 private:
  const Trace& trace_;
  size_t n_frames_;
  Welch welch_;
  Matrix density_;
};

// Sums over windows, each [channel][frequency].
struct SpectrumSums {
  double n = 0;
  Matrix power;
  Matrix logs;
  Matrix squared_logs;

  // The first `n_channels` rows.
  void add(const Matrix& density, size_t n_channels);
  void add(const SpectrumSums& other);
  // Only these rows.
  SpectrumSums of(std::span<const size_t> channels) const;
  Matrix mean_power() const;
};

// |m1 - m2| / sqrt(s1^2 + s2^2) of the log power. Each needs two windows.
Matrix fisher_map(const SpectrumSums& a, const SpectrumSums& b);

// For each channel, the band's mean power in `active` over that in `reference`.
std::vector<double> power_ratios(const SpectrumSums& active, const SpectrumSums& reference,
                                 const Band& band);

Matrix rows_of(const Matrix& matrix, std::span<const size_t> rows);

}  // namespace ambula
