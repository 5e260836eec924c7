#include "ambula/dsp/emg_watch.h"

#include <algorithm>
#include <cmath>

namespace ambula {
namespace {

constexpr int kHighPassOrder = 2;
constexpr double kHighPassHz = 20;
constexpr double kSmoothingS = 0.05;
constexpr double kSettlingS = 2;
constexpr double kRestChangePerS = 0.2;
constexpr double kActiveRatio = 3;
// The heart shows in many EMG leads, and each beat lifts the envelope for about a tenth of a
// second.
constexpr double kLeastBurstS = 0.15;
// A lead that is connected always has more noise than this, in microvolts.
constexpr double kFlatEnvelope = 1e-3;

}  // namespace

EmgWatch::EmgWatch(const Channel& channel)
    : channel_(channel),
      high_pass_(butterworth(kHighPassOrder, std::min(kHighPassHz, channel.sampling_rate_hz / 4), 0,
                             channel.sampling_rate_hz),
                 1) {}

void EmgWatch::push(float sample) {
  const double rate_hz = channel_.sampling_rate_hz;
  const bool has_settled = n_samples_ >= kSettlingS * rate_hz;
  if (!channel_.is_valid(sample) || (has_settled && envelope_ < kFlatEnvelope)) {
    high_pass_.reset();
    n_samples_ = n_above_ = 0;
    envelope_ = 0;
    return;
  }
  double value = sample;
  high_pass_.apply({&value, 1});
  envelope_ += (std::abs(value) - envelope_) * std::min(1 / (kSmoothingS * rate_hz), 1.0);
  ++n_samples_;
  n_above_ = has_settled && envelope_ > kActiveRatio * rest_ ? n_above_ + 1 : 0;
  if (has_settled) {
    rest_ *= 1 + (envelope_ > rest_ ? kRestChangePerS : -kRestChangePerS) / rate_hz;
  } else {
    rest_ += (envelope_ - rest_) / n_samples_;
  }
}

bool EmgWatch::is_active() const { return n_above_ >= kLeastBurstS * channel_.sampling_rate_hz; }

}  // namespace ambula
