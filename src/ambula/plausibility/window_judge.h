// The tests that a window of signal must pass. docs/safety.md lists them with their limits.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "ambula/plausibility/comparison.h"
#include "ambula/plausibility/doubt.h"

namespace ambula {

// For each kind, in the order of DoubtKind.
using Doubts = std::array<std::optional<Doubt>, kDoubtRules.size()>;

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

 private:
  void judge_scalp(const Measurement& window, Doubts& found);
  void judge_levels(const ComparedFeatures& features, double elapsed_s, bool was_weak,
                    Doubts& found);
  void judge_channels(const Measurement& window, const ComparedFeatures& features, bool was_open,
                      Doubts& found);
  void judge_pairs(const Measurement& window, double level, Doubts& found);

  SignalProfile profile_;
  std::optional<Comparison> comparison_;
  std::vector<double> recent_levels_;  // For each band, above the profile's low level.
  std::vector<double> scratch_;
};

}  // namespace ambula
