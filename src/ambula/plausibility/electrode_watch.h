// Watches a cap while there is no model to compare it with, as during a calibration.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/plausibility/defects.h"
#include "ambula/plausibility/plausibility_guard.h"

namespace ambula {

class ElectrodeWatch {
 public:
  // Whether `input` has EEG channels, at a rate that can be judged. The constructor requires it.
  static bool suits(std::span<const Channel> input);

  explicit ElectrodeWatch(std::span<const Channel> input);

  // Takes one sample of every input channel. Returns text for the operator when an electrode or the
  // whole cap has failed or recovered, and allocates only then. Otherwise returns nullopt.
  std::optional<std::string> push(std::span<const float> frame);
  // Returns sentences on what is wrong now, or an empty string if nothing is.
  std::string troubles() const;

 private:
  struct Track {
    std::string trouble;  // Empty while the channel is sound.
    int n_contrary = 0;   // The number of windows in a row that disagreed with `trouble`.
  };

  void look_at_channels(std::vector<std::string>& news);

  std::vector<size_t> picks_;
  std::vector<std::string> names_;
  PlausibilityGuard guard_;
  std::string cap_trouble_;
  BandMeter meter_;
  Measurement window_;
  Defects defects_;
  std::vector<double> scratch_;
  std::vector<Track> tracks_;
};

// Returns the indices of the EEG channels.
std::vector<size_t> eeg_channels(std::span<const Channel> channels);

}  // namespace ambula
