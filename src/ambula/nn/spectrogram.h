#pragma once

#include <memory>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// Turns [group][node][sample] into [group][bin][frame][node], where a group is a band and a node is
// an electrode. Each value is log(power + 0.01) in one of the DFT bins 1 to `n_bins`, scaled so
// that white noise of variance 1 has a power of 1. Frames have a periodic Hann window and overlap
// by half, and the last one ends where the input does. `frame_length` is cut to the input's length.
// The layer passes no gradient back, so it must be the first.
std::unique_ptr<Layer> spectrogram(Shape input, size_t n_nodes, size_t frame_length, size_t n_bins);

// Gives the same values. With enough nodes to fill the SIMD lanes, it takes [sample][group][node].
std::unique_ptr<Layer> fast_spectrogram(Shape input, size_t n_nodes, size_t frame_length,
                                        size_t n_bins);

}  // namespace ambula::nn
