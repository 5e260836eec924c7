#include "ambula/io/sample_counter.h"

#include <algorithm>
#include <utility>

namespace ambula {
namespace {

// A counter is believed after so many equal steps, with packets of equal size.
constexpr size_t kSteadySteps = 16;
// Above this, float32 cannot hold every whole number.
constexpr double kLargestExactCounter = 1 << 24;
// A wild counter must not overflow the count of lost samples.
constexpr double kMaxLostPackets = 1e9;

}  // namespace

bool SampleCounter::is_believed() const { return n_steady_steps_ >= kSteadySteps; }

std::optional<size_t> SampleCounter::n_lost_before(double counter) {
  if (!(std::abs(counter) < kLargestExactCounter)) {
    *this = {};
    return {};
  }
  const double last = std::exchange(last_, counter);
  // A stream's first values may be odd, and must not widen the range.
  lowest_ = is_believed() ? std::min(lowest_, counter) : counter;
  highest_ = is_believed() ? std::max(highest_, counter) : counter;
  if (counter == last) {
    ++n_in_packet_;
    // A counter that is stuck says nothing.
    if (is_believed() && n_in_packet_ <= usual_packet_) return 0;
    return {};
  }
  const size_t n_in_packet = std::exchange(n_in_packet_, 1);
  if (std::isnan(last)) return {};
  if (counter > last) return follow_step(counter - last, n_in_packet);
  // It has wrapped round. Any value that it had before and has now passed over is a loss. Until it
  // has been round once, others may be missing too.
  const double passed_over = (highest_ - last) + (counter - lowest_);
  if (!is_believed() || passed_over == 0) return {};
  return follow_step(passed_over + usual_step_, n_in_packet);
}

std::optional<size_t> SampleCounter::follow_step(double step, size_t n_in_packet) {
  if (is_believed() && step >= usual_step_) {
    const size_t n_packets = std::llround(std::min(step / usual_step_, kMaxLostPackets));
    return (n_packets - 1) * usual_packet_;
  }
  n_steady_steps_ = step == usual_step_ && n_in_packet == usual_packet_ ? n_steady_steps_ + 1 : 0;
  usual_step_ = step;
  usual_packet_ = n_in_packet;
  return {};
}

}  // namespace ambula
