#include "ambula/dsp/welch.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <kissfft/kissfft.hh>
#include <numbers>

namespace ambula {

struct Welch::Transform {
  explicit Transform(size_t length) : fft(length, false), in(length), out(length) {
    fft.transform(in.data(), out.data());  // The first transform allocates, so it happens here.
  }

  kissfft<double> fft;
  std::vector<std::complex<double>> in;
  std::vector<std::complex<double>> out;
};

Welch::Welch(size_t segment_length, double sampling_rate_hz, bool removes_mean)
    : transform_(std::make_unique<Transform>(segment_length)),
      sampling_rate_hz_(sampling_rate_hz),
      removes_mean_(removes_mean),
      taper_(segment_length),
      density_(segment_length / 2 + 1) {
  double energy = 0;
  for (size_t s = 0; s < segment_length; ++s) {
    taper_[s] = 0.54 - 0.46 * std::cos(2 * std::numbers::pi * s / (segment_length - 1));
    energy += taper_[s] * taper_[s];
  }
  for (double& weight : taper_) weight /= std::sqrt(energy * sampling_rate_hz);
}

Welch::Welch(Welch&&) noexcept = default;
Welch::~Welch() = default;

std::span<const double> Welch::density(const float* first, size_t n_samples, size_t step) {
  const size_t length = taper_.size();
  const size_t hop = length - length / 2;
  const size_t n_segments = (n_samples - length) / hop + 1;
  std::ranges::fill(density_, 0);
  for (size_t segment = 0; segment < n_segments; ++segment) {
    const float* samples = first + segment * hop * step;
    double mean = 0;
    for (size_t s = 0; removes_mean_ && s < length; ++s) mean += samples[s * step];
    for (size_t s = 0; s < length; ++s)
      transform_->in[s] = (samples[s * step] - mean / length) * taper_[s];
    transform_->fft.transform(transform_->in.data(), transform_->out.data());
    for (size_t k = 0; k < density_.size(); ++k)
      density_[k] +=
          (k == 0 || 2 * k == length ? 1 : 2) * std::norm(transform_->out[k]) / n_segments;
  }
  return density_;
}

double band_power(std::span<const double> density, double bin_width_hz, double low_hz,
                  double high_hz) {
  double total = 0;
  for (size_t k = 0; k < density.size(); ++k)
    total += k * bin_width_hz >= low_hz && k * bin_width_hz < high_hz ? density[k] : 0;
  return total * bin_width_hz;
}

}  // namespace ambula
