#include "ambula/dsp/spatial.h"

#include <algorithm>
#include <numeric>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"

namespace ambula {

void subtract_common_average(std::span<double> frame) {
  const double mean = std::reduce(frame.begin(), frame.end()) / frame.size();
  for (double& value : frame) value -= mean;
}

Laplacian::Laplacian(std::span<const std::string> channels) : input_(channels.size()) {
  if (channels.size() < 2) fail("the Laplacian needs at least 2 channels; pick more");
  for (const auto& nearest :
       with_context("the Laplacian", [&] { return nearest_neighbours(channels); })) {
    double total = 0;
    for (const Neighbour& neighbour : nearest) total += 1 / neighbour.distance_rad;
    std::vector<Term>& terms = surrounds_.emplace_back();
    for (const auto& [channel, distance_rad] : nearest)
      terms.push_back({channel, 1 / distance_rad / total});
  }
}

void Laplacian::apply(std::span<double> frame) {
  std::copy(frame.begin(), frame.end(), input_.begin());
  for (size_t c = 0; c < frame.size(); ++c) {
    double surround = 0;
    for (const auto& [channel, weight] : surrounds_[c]) surround += weight * input_[channel];
    frame[c] -= surround;
  }
}

}  // namespace ambula
