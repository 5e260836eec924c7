#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ambula {

// Changes the sampling rate by any ratio, causally, with a Kaiser-windowed sinc. It passes
// frequencies up to 0.35 of the lower rate, and attenuates by 60 dB whatever would alias into that
// band. Its delay is constant. One thread at a time may use it.
class Resampler {
 public:
  static constexpr double kMaxRatio = 1024;

  // Throws an InputError if one rate is more than kMaxRatio times the other.
  Resampler(double input_rate_hz, double output_rate_hz, size_t n_channels);

  // Takes one sample of every channel, without allocating. After a frame with a value that is not
  // finite, the next output is all NaN, and the filter restarts from the steady state of the next
  // finite frame.
  void push(std::span<const float> frame);
  // Returns the next output frame that is due, or an empty span if none is. The frame is valid
  // until the next pop(). Take all that are due before the next push().
  std::span<const float> pop();
  // Forgets the past, and counts time from the next frame.
  void reset();

  double delay_s() const { return half_width_ / input_rate_hz_; }

 private:
  double weight_at(double distance) const;

  double input_rate_hz_;
  double output_rate_hz_;
  double half_width_;           // It is counted in input samples.
  std::vector<double> kernel_;  // It holds one side of the symmetric kernel, finely sampled.
  size_t n_taps_;
  std::vector<float> history_;  // This is a ring of the last n_taps_ input frames.
  std::vector<double> sums_;
  std::vector<float> output_;
  size_t n_in_ = 0;
  size_t n_out_ = 0;
  bool is_primed_ = false;
  bool nan_pending_ = false;
};

}  // namespace ambula
