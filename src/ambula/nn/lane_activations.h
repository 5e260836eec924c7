// The steps between a convolution and its pooled output, for sixteen maps that lie side by side, so
// that each row is one sample of them all. None allocates or checks sizes.
// tests/decode/eegnet_test.cc compares them with the separate layers.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace ambula::nn {

inline constexpr size_t kLaneMaps = 16;
inline constexpr size_t kLanePoolWidth = 4;

using MapValues = std::array<float, kLaneMaps>;

// This is the function gain * x + shift of each map.
struct MapAffine {
  MapValues gain{};
  MapValues shift{};
};

// Returns each map's sum of a, and its sum of a b.
std::array<MapValues, 2> map_sums(std::span<const float> a, std::span<const float> b);

// Writes the mean of elu(normalisation(x)) over each run of kLanePoolWidth rows.
void pool_elu(std::span<const float> x, const MapAffine& normalisation, std::span<float> pooled);

// Writes gain * g + added(x), where g is the gradient of normalisation(x) in pool_elu(). The rows
// after the last whole run have a g of 0.
void pool_elu_backward(std::span<const float> x, const MapAffine& normalisation,
                       std::span<const float> pooled_gradient, const MapValues& gain,
                       const MapAffine& added, std::span<float> out);

}  // namespace ambula::nn
