#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "ambula/dsp/filter_design.h"

namespace ambula {

// Applies one causal IIR filter to many channels. It starts as if the first frame had always been
// there, so an amplifier's offset causes no transient. With no sections it changes nothing. A
// sample that is not finite spoils its channel until reset().
class StreamingFilter {
 public:
  StreamingFilter(std::vector<Section> sections, size_t n_channels);

  // Filters one sample of every channel in place, without allocating.
  void apply(std::span<double> frame);
  void reset() { n_frames_ = 0; }

 private:
  void start_from(std::span<const double> frame);

  std::vector<Section> sections_;
  size_t n_channels_;
  // The state is [section][delay][channel], so that channels fill SIMD lanes.
  std::vector<double> state_;
  size_t n_frames_ = 0;
};

}  // namespace ambula
