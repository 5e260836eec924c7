#include "ambula/dsp/streaming_filter.h"

#include <cmath>
#include <utility>

// The loop is compiled once for each kind of processor. Nothing is fused, so all give the same
// bits.
#include "ambula/core/simd_targets.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ambula/dsp/streaming_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ambula::HWY_NAMESPACE {
namespace {

// Runs one section in transposed direct form II. `first` and `second` are its two delays.
void step(Section s, size_t n_channels, double* __restrict frame, double* __restrict first,
          double* __restrict second) {
  for (size_t c = 0; c < n_channels; ++c) {
    const double in = frame[c];
    const double out = s.b0 * in + first[c];
    first[c] = s.b1 * in - s.a1 * out + second[c];
    second[c] = s.b2 * in - s.a2 * out;
    frame[c] = out;
  }
}

void step_all(std::span<const Section> sections, std::span<double> frame, double* state) {
  for (const Section& section : sections) {
    step(section, frame.size(), frame.data(), state, state + frame.size());
    state += 2 * frame.size();
  }
}

}  // namespace
}  // namespace ambula::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ambula {
namespace {

HWY_EXPORT(step_all);

// On a flat channel the state decays into subnormal numbers, which processors handle slowly.
// Setting negligible values to 0 every few frames prevents that.
constexpr size_t kFramesPerFlush = 32;
constexpr double kNegligible = 1e-30;

}  // namespace

StreamingFilter::StreamingFilter(std::vector<Section> sections, size_t n_channels)
    : sections_(std::move(sections)),
      n_channels_(n_channels),
      state_(sections_.size() * 2 * n_channels) {}

void StreamingFilter::apply(std::span<double> frame) {
  if (n_frames_ == 0) start_from(frame);
  HWY_DYNAMIC_DISPATCH(step_all)(sections_, frame.first(n_channels_), state_.data());
  if (++n_frames_ % kFramesPerFlush == 0) {
    for (double& value : state_) value = std::abs(value) < kNegligible ? 0 : value;
  }
}

void StreamingFilter::start_from(std::span<const double> frame) {
  double gain_before = 1;  // This is the gain at 0 Hz of the sections so far.
  double* state = state_.data();
  for (const Section& s : sections_) {
    const double gain = (s.b0 + s.b1 + s.b2) / (1 + s.a1 + s.a2);
    for (size_t c = 0; c < n_channels_; ++c) {
      const double in = gain_before * frame[c];
      state[c] = (gain - s.b0) * in;
      state[n_channels_ + c] = (s.b2 - s.a2 * gain) * in;
    }
    gain_before *= gain;
    state += 2 * n_channels_;
  }
}

}  // namespace ambula
#endif
