#include "ambula/dsp/spatial.h"

#include <algorithm>
#include <numeric>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

constexpr size_t kNeighbours = 4;
constexpr double kRoundingRad = 1e-9;

std::vector<Position> positions_of(std::span<const std::string> channels) {
  std::vector<Position> positions;
  std::vector<std::string> unknown;
  for (const std::string& name : channels) {
    if (const auto position = electrode_position(name)) {
      positions.push_back(*position);
    } else {
      unknown.push_back("'" + name + "'");
    }
  }
  if (!unknown.empty()) {
    fail(
        "the Laplacian knows no 10-10 position for {}; pick only channels with names such as Cz, "
        "or use the common average",
        join(unknown));
  }
  return positions;
}

}  // namespace

void subtract_common_average(std::span<double> frame) {
  const double mean = std::reduce(frame.begin(), frame.end()) / frame.size();
  for (double& value : frame) value -= mean;
}

Laplacian::Laplacian(std::span<const std::string> channels)
    : neighbours_(channels.size()), input_(channels.size()) {
  const size_t n = channels.size();
  if (n < 2) fail("the Laplacian needs at least 2 channels; pick more");
  const std::vector<Position> positions = positions_of(channels);
  std::vector<double> distances(n);
  for (size_t c = 0; c < n; ++c) {
    for (size_t i = 0; i < n; ++i) distances[i] = arc_distance_rad(positions[c], positions[i]);
    std::vector<double> sorted = distances;
    std::sort(sorted.begin(), sorted.end());
    const double reach = sorted[std::min(kNeighbours, n - 1)] + kRoundingRad;
    double total = 0;
    for (size_t i = 0; i < n; ++i) {
      if (i == c || distances[i] > reach) continue;
      if (distances[i] < kRoundingRad) {
        fail("'{}' and '{}' are at the same position; pick only one of them for the Laplacian",
             channels[c], channels[i]);
      }
      neighbours_[c].push_back({i, 1 / distances[i]});
      total += 1 / distances[i];
    }
    for (Neighbour& neighbour : neighbours_[c]) neighbour.weight /= total;
  }
}

void Laplacian::apply(std::span<double> frame) {
  std::copy(frame.begin(), frame.end(), input_.begin());
  for (size_t c = 0; c < frame.size(); ++c) {
    double surround = 0;
    for (const auto& [channel, weight] : neighbours_[c]) surround += weight * input_[channel];
    frame[c] -= surround;
  }
}

}  // namespace ambula
