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
  std::vector<std::string> channels;  // The names are normalised (core/electrodes.h).
  double sampling_rate_hz = 0;

  size_t n_channels() const { return channels.size(); }
  size_t n_columns() const { return n_bands * n_channels(); }
};

// A window has shape (n_samples, n_bands, n_channels), with the oldest sample first:
//   window[(s * n_bands + band) * n_channels + channel]
// Its values are finite, and in microvolts. It does not own them.
using Window = std::span<const float>;

struct Example {
  Window window;
  size_t label = 0;  // The label is a class index, less than n_classes.
  size_t trial = 0;  // Windows of one trial overlap, so validation must hold out whole trials.
  size_t run = 0;
  // This is true for a window from a long stretch of rest, as opposed to a cued rest trial.
  bool is_still = false;
};

}  // namespace ambula
