#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ambula {

// Changes the rate by any ratio, causally, with a Kaiser-windowed sinc. It passes up to 0.35 of the
// lower rate, and weakens by 60 dB whatever would alias into that band. Its delay is constant.
class Resampler {
 public:
  static constexpr double kMaxRatio = 1024;

  // An InputError if the rates are more than kMaxRatio apart.
  Resampler(double input_rate_hz, double output_rate_hz, size_t n_channels);

  // Takes one frame, without allocating. After one that holds NaN, the next output is all NaN and
  // the filter starts from the steady state of the frame that follows.
  void push(std::span<const float> frame);
  // The next output whose time has come, or an empty span. Take them all before the next push().
  std::span<const float> pop();
  // Forgets the past, and counts time from the next frame.
  void reset();

  double delay_s() const { return half_width_ / input_rate_hz_; }

 private:
  double weight_at(double distance) const;

  double input_rate_hz_;
  double output_rate_hz_;
  double half_width_;           // In input samples.
  std::vector<double> kernel_;  // One side of it, finely sampled.
  size_t n_taps_;
  std::vector<float> history_;  // A ring of n_taps_ frames.
  std::vector<double> sums_;
  std::vector<float> output_;
  size_t n_in_ = 0;
  size_t n_out_ = 0;
  bool is_primed_ = false;
  bool owes_nan_ = false;
};

}  // namespace ambula
