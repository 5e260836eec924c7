// The inner loop of a recording's summary. Its plain twin is in summary.cc.
#pragma once

#include <cstddef>
#include <span>

namespace ambula {

// Holds the sums of a batch's deviations and squared deviations from an origin. The origin is near
// the samples, so that a large DC offset costs no precision.
struct Moments {
  size_t n = 0;
  double sum = 0;
  double squares = 0;
  float min = 0;
  float max = 0;
};

// There must be a sample. If one is not finite, neither is `squares`. The bits are the same on
// every processor.
Moments moments_if_all_finite(std::span<const float> samples, double origin);

}  // namespace ambula
