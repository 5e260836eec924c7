#include "ambula/analysis/spectra.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ambula {
namespace {

// The density in uV^2/Hz is raised to this, so that a flat signal has a finite logarithm.
constexpr double kMinDensity = 1e-12;
// The Fisher score is 0 unless the two variances of log power add up to more than this.
constexpr double kMinVarianceSum = 1e-9;

}  // namespace

double Band::power(std::span<const double> spectrum) const {
  return std::accumulate(spectrum.begin() + low_hz - 1, spectrum.begin() + high_hz - 1, 0.0);
}

double Band::mean(std::span<const double> spectrum) const {
  return power(spectrum) / (high_hz - low_hz);
}

std::string Band::title() const { return fmt::format("{}, {}–{} Hz", name, low_hz, high_hz); }

Spectrometer::Spectrometer(const Trace& trace)
    : trace_(trace),
      n_frames_(std::llround(trace.rate_hz)),
      welch_(n_frames_, trace.rate_hz, /*removes_mean=*/true),
      density_(trace.channels.size(), kTopHz) {}

const Matrix* Spectrometer::at(double time_s) {
  const auto first = trace_.find(time_s, n_frames_);
  if (!first) return nullptr;
  for (size_t c = 0; c < density_.n_rows(); ++c) {
    const auto bins = welch_.density(trace_.frame(*first) + c, n_frames_, density_.n_rows());
    for (size_t k = 0; k < kTopHz; ++k) density_(c, k) = std::max(bins[k + 1], kMinDensity);
  }
  return &density_;
}

void SpectrumSums::add(const Matrix& density, size_t n_channels) {
  if (n++ == 0) power = logs = squared_logs = Matrix(n_channels, kTopHz);
  for (size_t i = 0; i < n_channels * kTopHz; ++i) {
    const double log = std::log(density.values()[i]);
    power.values()[i] += density.values()[i];
    logs.values()[i] += log;
    squared_logs.values()[i] += log * log;
  }
}

void SpectrumSums::add(const SpectrumSums& other) {
  if (n == 0) {
    *this = other;
  } else if (other.n > 0) {
    n += other.n;
    add_scaled(1, other.power.values(), power.values());
    add_scaled(1, other.logs.values(), logs.values());
    add_scaled(1, other.squared_logs.values(), squared_logs.values());
  }
}

SpectrumSums SpectrumSums::of(std::span<const size_t> channels) const {
  if (n == 0) return {};
  return {n, rows_of(power, channels), rows_of(logs, channels), rows_of(squared_logs, channels)};
}

Matrix SpectrumSums::mean_power() const {
  Matrix mean = power;
  scale(1 / n, mean.values());
  return mean;
}

Matrix fisher_map(const SpectrumSums& a, const SpectrumSums& b) {
  Matrix scores(a.logs.n_rows(), kTopHz);
  for (size_t i = 0; i < scores.values().size(); ++i) {
    const auto mean = [i](const SpectrumSums& sums) { return sums.logs.values()[i] / sums.n; };
    const auto variance = [&](const SpectrumSums& sums) {
      return (sums.squared_logs.values()[i] - sums.n * mean(sums) * mean(sums)) / (sums.n - 1);
    };
    const double spread = variance(a) + variance(b);
    scores.values()[i] =
        spread > kMinVarianceSum ? std::abs(mean(a) - mean(b)) / std::sqrt(spread) : 0;
  }
  return scores;
}

std::vector<double> power_ratios(const SpectrumSums& active, const SpectrumSums& reference,
                                 const Band& band) {
  std::vector<double> ratios(active.power.n_rows());
  for (size_t c = 0; c < ratios.size(); ++c)
    ratios[c] = band.power(active.power.row(c)) / active.n /
                (band.power(reference.power.row(c)) / reference.n);
  return ratios;
}

Matrix rows_of(const Matrix& matrix, std::span<const size_t> rows) {
  Matrix picked(rows.size(), matrix.n_columns());
  for (size_t i = 0; i < rows.size(); ++i)
    std::ranges::copy(matrix.row(rows[i]), picked.row(i).begin());
  return picked;
}

}  // namespace ambula
