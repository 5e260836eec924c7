#include "ambula/dsp/resampler.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "ambula/core/error.h"

namespace ambula {
namespace {

// The width and shape of the window follow Kaiser's formulas for 60 dB over a transition from 0.35
// to 0.65 of the lower rate, with a margin.
constexpr double kHalfWidth = 7;  // It is counted in samples at the lower rate.
constexpr double kBeta = 6.2;
constexpr size_t kKernelPoints = 4096;

double half_width_in_input_samples(double input_rate_hz, double output_rate_hz) {
  const double ratio = input_rate_hz / output_rate_hz;
  if (!(ratio <= Resampler::kMaxRatio && 1 / ratio <= Resampler::kMaxRatio)) {
    fail("{:g} Hz is too far from {:g} Hz to resample. Check the sampling rate.", input_rate_hz,
         output_rate_hz);
  }
  return kHalfWidth * std::max(ratio, 1.0);
}

std::vector<double> windowed_sinc() {
  std::vector<double> kernel(kKernelPoints + 2, 0);
  for (size_t i = 0; i < kKernelPoints; ++i) {
    const double x = static_cast<double>(i) / kKernelPoints;
    const double angle = std::numbers::pi * kHalfWidth * x;
    kernel[i] = (i == 0 ? 1 : std::sin(angle) / angle) *
                std::cyl_bessel_i(0.0, kBeta * std::sqrt(1 - x * x));
  }
  return kernel;
}

}  // namespace

Resampler::Resampler(double input_rate_hz, double output_rate_hz, size_t n_channels)
    : input_rate_hz_(input_rate_hz),
      output_rate_hz_(output_rate_hz),
      half_width_(half_width_in_input_samples(input_rate_hz, output_rate_hz)),
      kernel_(windowed_sinc()),
      n_taps_(static_cast<size_t>(2 * half_width_) + 2),
      history_(n_taps_ * n_channels),
      sums_(n_channels),
      output_(n_channels) {}

void Resampler::reset() {
  n_in_ = n_out_ = 0;
  is_primed_ = nan_pending_ = false;
}

void Resampler::push(std::span<const float> frame) {
  ++n_in_;
  if (!std::ranges::all_of(frame, [](float value) { return std::isfinite(value); })) {
    is_primed_ = false;
    nan_pending_ = true;
    return;
  }
  // The first frame after a reset or a bad frame fills the whole history.
  const size_t n_slots = std::exchange(is_primed_, true) ? 1 : n_taps_;
  for (size_t i = 0; i < n_slots; ++i)
    std::ranges::copy(frame, &history_[(n_in_ + i) % n_taps_ * frame.size()]);
}

double Resampler::weight_at(double distance) const {
  const double place = std::min(std::abs(distance) / half_width_, 1.0) * kKernelPoints;
  const auto below = static_cast<size_t>(place);
  return kernel_[below] + (place - below) * (kernel_[below + 1] - kernel_[below]);
}

std::span<const float> Resampler::pop() {
  // The next output fell due this many input samples ago.
  const double age = n_in_ - (n_out_ + 1) * input_rate_hz_ / output_rate_hz_;
  if (age < 0) return {};
  ++n_out_;
  if (std::exchange(nan_pending_, false) || !is_primed_) {
    std::ranges::fill(output_, NAN);
    return output_;
  }
  std::ranges::fill(sums_, 0);
  double total_weight = 0;
  for (size_t back = 0; back < n_taps_; ++back) {
    const double weight = weight_at(back - age - half_width_);
    const float* frame = &history_[(n_in_ + n_taps_ - back) % n_taps_ * sums_.size()];
    for (size_t c = 0; c < sums_.size(); ++c) sums_[c] += weight * frame[c];
    total_weight += weight;
  }
  // The gain must be exactly 1 in every phase, or a DC offset of millivolts would become a tone.
  for (size_t c = 0; c < sums_.size(); ++c)
    output_[c] = static_cast<float>(sums_[c] / total_weight);
  return output_;
}

}  // namespace ambula
