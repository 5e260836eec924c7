#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ambula {

// Removes from each channel what the EOG predicts of it, adapting as it goes (Kilicarslan et al.
// 2016). Its constants are for microvolts. Only the constructor allocates.
class HInfinity {
 public:
  HInfinity(size_t n_references, size_t n_channels);

  // Cleans `frame` in place. A constant reference, which removes drift, is added here.
  void apply(std::span<const double> references, std::span<double> frame);
  void reset();

 private:
  std::vector<double> r_;
  std::vector<double> u_;
  std::vector<double> p_;        // [reference][reference], shared by all channels.
  std::vector<double> weights_;  // [channel][reference].
};

}  // namespace ambula
