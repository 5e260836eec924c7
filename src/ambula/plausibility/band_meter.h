// Measures the channels' covariances over the last seconds in three fixed bands, whatever bands a
// decoder uses. The signal is notched at 50 and 60 Hz, band-passed, and cut into hops of about 1/8
// s. For a hop X, [sample][channel], the covariance is X' X / n_samples, and a measurement is the
// mean over its hops.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "ambula/core/signal.h"
#include "ambula/dsp/streaming_filter.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// The wide band holds the sensorimotor rhythms. Closed eyes raise mostly the low band and tense
// muscles mostly the high one, so a fall in gain always shows in one of them.
inline constexpr size_t kWideBand = 0;
inline constexpr size_t kLowBand = 1;
inline constexpr size_t kHighBand = 2;
inline constexpr std::array<std::array<double, 2>, 3> kMeterBandsHz{{{8, 32}, {4, 12}, {18, 34}}};

// What the meter found in one stretch of signal. Matrices are [channel][channel].
struct Measurement {
  explicit Measurement(size_t n_channels);

  std::array<Matrix, kMeterBandsHz.size()> covariances;  // In square microvolts.
  // The wide band's covariance with every hop scaled to a trace of 1, so that one jolt cannot
  // decide how the channels seem to relate.
  Matrix pattern;
  std::vector<double> jumps_uv;        // Each channel's largest range within a hop, unfiltered.
  std::vector<double> invalid_shares;  // Each channel's share of NaN and saturated samples.
  double duration_s = 0;

  size_t n_channels() const { return pattern.n_rows(); }
};

// Only the constructor allocates.
class BandMeter {
 public:
  static constexpr double kHopS = 0.125;
  static constexpr double kLeastRateHz = 72;

  // `picks` are the indices in `input` of the channels to measure. There must be at least one, at a
  // rate of at least kLeastRateHz. The meter remembers the last `n_kept_hops` hops.
  BandMeter(std::span<const Channel> input, std::vector<size_t> picks, size_t n_kept_hops);

  // Takes one sample of every input channel, and says whether that completed a hop. An invalid
  // sample counts as the last valid one.
  bool push(std::span<const float> frame);
  void reset();

  // Returns the number of hops completed since the last reset.
  size_t n_hops() const { return n_hops_; }
  // Fills `result` from the newest `n_hops` hops, or from all that are kept if those are fewer. At
  // least one must be complete, and `result` must be sized for the picked channels.
  void measure(size_t n_hops, Measurement& result) const;

 private:
  void finish_hop();

  std::vector<size_t> picks_;
  std::vector<Channel> channels_;
  size_t stride_;  // Covariances use one sample in every `stride_`.
  size_t n_hop_samples_;
  StreamingFilter notches_;
  std::vector<StreamingFilter> bands_;
  std::vector<double> held_;  // Each channel's last valid sample.
  std::vector<double> notched_;
  std::vector<double> lowest_;
  std::vector<double> highest_;
  std::vector<double> n_invalid_;
  std::vector<Matrix> samples_;    // The current hop, as [band][sample][channel].
  std::vector<Measurement> hops_;  // A ring buffer.
  size_t n_in_hop_ = 0;
  size_t n_hops_ = 0;
};

}  // namespace ambula
