// The tests that a window of signal must pass. docs/safety.md lists them with their limits.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "ambula/plausibility/comparison.h"
#include "ambula/plausibility/doubt.h"

namespace ambula {

// Has an entry for each DoubtKind, in its order. The entry is nullopt if that doubt was not found.
using Doubts = std::array<std::optional<Doubt>, kDoubtKindCount>;

// Only the constructor allocates.
class WindowJudge {
 public:
  // With an unknown profile, only what holds for any EEG is tested.
  WindowJudge(SignalProfile profile, size_t n_channels);

  // Adds the doubts of a window of about half a second to `found`. Only lost signal and noise, as
  // from a cap that has come off, show so soon.
  void judge_short(const Measurement& window, Doubts& found);
  // Adds the doubts of a window of one or two seconds to `found`. `elapsed_s` is the time since the
  // last call. `stands` holds the doubts that are established already, which need clearer evidence
  // to go than they needed to come.
  void judge_long(const Measurement& window, double elapsed_s, const Doubts& stands, Doubts& found);

  // Returns the gain that explains all of a long window's difference from the calibration, or
  // nullopt if none does. The profile must be known.
  std::optional<double> pure_gain(const Measurement& window);

  // See the functions of the same names in PlausibilityGuard.
  void watch_for_falls() { watches_for_falls_ = true; }
  void forget_levels() { n_past_levels_ = 0; }

 private:
  void judge_scalp(const Measurement& window, Doubts& found);
  void judge_levels(const ComparedFeatures& features, double elapsed_s, bool was_weak,
                    Doubts& found);
  void judge_fall(const ComparedFeatures& features, bool was_weak, Doubts& found);
  void judge_channels(const Measurement& window, const ComparedFeatures& features,
                      double median_level, bool was_open, Doubts& found);
  void judge_pairs(const Measurement& window, double level, Doubts& found);

  // The log of a channel's power over the calibration's, in the wide band.
  double channel_level(const Measurement& window, size_t channel, double added_uv2) const;
  double median_channel_level(const Measurement& window);
  double added_by_shrinkage_uv2(const Measurement& window) const;

  SignalProfile profile_;
  std::optional<ProfileComparison> comparison_;
  // Each band's recent level, relative to the profile's low level.
  std::vector<double> recent_levels_;
  std::vector<double> scratch_;
  bool watches_for_falls_ = false;
  Matrix past_levels_;  // [band][long window], as a ring buffer.
  size_t n_past_levels_ = 0;
  std::optional<size_t> noisy_channel_;  // It explains the present fall of the common mode.
};

}  // namespace ambula
