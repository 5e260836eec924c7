// Spatial filters work across the channels of one frame, in place and without allocating.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace ambula {

// Subtracts the mean of all channels from each (the common average reference).
void subtract_common_average(std::span<double> frame);

// The surface Laplacian subtracts from each channel a weighted mean of its four nearest neighbours,
// and of any that tie with the fourth (Hjorth 1975; McFarland et al. 1997). With d_ij the distance
// along the scalp,
//   x_i -= sum_j (x_j / d_ij) / sum_j (1 / d_ij).
class Laplacian {
 public:
  // Throws an InputError unless there are at least two channels, each with a 10-10 position of its
  // own.
  explicit Laplacian(std::span<const std::string> channels);

  // `frame` has the channels in the constructor's order. One thread at a time may call this.
  void apply(std::span<double> frame);

 private:
  struct Term {
    size_t channel = 0;
    double weight = 0;
  };
  std::vector<std::vector<Term>> surrounds_;
  std::vector<double> input_;
};

}  // namespace ambula
