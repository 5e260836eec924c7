// Windows of filtered EEG, as decoders and their mathematics take them.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace ambula {

struct WindowShape {
  size_t n_samples = 0;
  size_t n_bands = 1;
  std::vector<std::string> channels;  // Normalised names.
  double sampling_rate_hz = 0;

  size_t n_channels() const { return channels.size(); }
  size_t n_columns() const { return n_bands * n_channels(); }
};

// Finite microvolts, oldest sample first: window[(s * n_bands + band) * n_channels + channel].
using Window = std::span<const float>;

struct Example {
  Window window;
  size_t label = 0;  // Below n_classes.
  size_t trial = 0;  // Windows of a trial overlap, so whatever holds data out holds out trials.
  size_t run = 0;
  bool is_still = false;  // Rest that lasted long, and was no cued trial.
};

}  // namespace ambula
