#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ambula {

// This adaptive H-infinity filter removes from each channel the part that the EOG references
// predict (Kilicarslan et al. 2016). With r the references and a constant 1, x a channel's sample
// and w its weights, each frame gives
//   e = x - r'w, which is the cleaned sample,
//   w += e u / d,
//   P += q I - c u u' / d,
// where u = P r, c = 1 - 1 / gamma^2 and d = 1 + c r'u. The constants assume microvolts. Only the
// constructor allocates.
class HInfinity {
 public:
  HInfinity(size_t n_references, size_t n_channels);

  // Cleans the n_channels values of `frame` in place. `references` has n_references values: the
  // filter appends the constant one, which removes drift.
  void apply(std::span<const double> references, std::span<double> frame);
  // Forgets what the filter has learnt.
  void reset();

 private:
  std::vector<double> r_;
  std::vector<double> u_;
  std::vector<double> p_;        // P is [reference][reference], and all channels share it.
  std::vector<double> weights_;  // [channel][reference].
};

}  // namespace ambula
