// The tests that a window of signal must pass. docs/safety.md lists them with their limits.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "ambula/plausibility/comparison.h"
#include "ambula/plausibility/doubt.h"

namespace ambula {

// For each kind, in the order of DoubtKind.
using Doubts = std::array<std::optional<Doubt>, kDoubtKindCount>;

// Only the constructor allocates.
class WindowJudge {
 public:
  // With an unknown profile, only what holds for any EEG is tested.
  WindowJudge(SignalProfile profile, size_t n_channels);

  // For about half a second: only a cap that has come off shows so soon.
  void judge_short(const Measurement& window, Doubts& found);
  // For one or two seconds, `elapsed_s` after the last. A doubt that `stands` needs clearer
  // evidence to go than it needed to come.
  void judge_long(const Measurement& window, double elapsed_s, const Doubts& stands, Doubts& found);

  // The gain that explains all of a long window's difference from the calibration, if one does.
  std::optional<double> pure_gain(const Measurement& window);

 private:
  void judge_scalp(const Measurement& window, Doubts& found);
  void judge_levels(const ComparedFeatures& features, double elapsed_s, bool was_weak,
                    Doubts& found);
  void judge_channels(const Measurement& window, const ComparedFeatures& features,
                      double median_level, bool was_open, Doubts& found);
  void judge_pairs(const Measurement& window, double level, Doubts& found);

  // The log of a channel's power over the calibration's, in the wide band.
  double channel_level(const Measurement& window, size_t channel, double added_uv2) const;
  double median_channel_level(const Measurement& window);
  double added_by_shrinkage_uv2(const Measurement& window) const;

  SignalProfile profile_;
  std::optional<ProfileComparison> comparison_;
  std::vector<double> recent_levels_;  // For each band, above the profile's low level.
  std::vector<double> scratch_;
};

}  // namespace ambula
