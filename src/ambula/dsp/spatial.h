// Filters across the channels of one frame, in place and without allocating.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace ambula {

void subtract_common_average(std::span<double> frame);

// Subtracts from each channel the mean of its nearest neighbours, weighted by inverse distance
// (Hjorth 1975; McFarland et al. 1997).
class Laplacian {
 public:
  // An InputError unless there are at least two channels, each with a 10-10 position of its own.
  explicit Laplacian(std::span<const std::string> channels);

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
