// The EOG references: the signals from which eye artefacts are estimated.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

enum class EyeRemoval { kNone, kHInfinity, kIca };
inline constexpr std::array<std::string_view, 3> kEyeRemovalNames{"none", "hinf", "ica"};

// Each reference is a list of names: one channel, or two for the first minus the second.
using EogReferences = std::vector<std::vector<std::string>>;

// Chooses the references by the first rule that applies:
//   1. If the EOG channels all form pairs, named "above" and "below" or "right" and "left", each
//      pair's difference is a reference.
//   2. If there are EOG channels, each is a reference.
//   3. Each of Fp1, Fpz and Fp2 that is present is a reference.
// The result is empty if none applies.
EogReferences find_eog_references(std::span<const Channel> channels);

// Computes the references from frames. A frame is one sample of every input channel.
class EogPicker {
 public:
  // Throws an InputError if `input` lacks a channel, or a reference has neither one name nor two.
  EogPicker(const EogReferences& references, std::span<const Channel> input);

  size_t size() const { return picks_.size(); }
  // Writes size() values to `references`, without allocating.
  void pick(std::span<const float> frame, std::span<double> references) const;

 private:
  std::vector<std::vector<size_t>> picks_;  // Each reference has one or two indices into the frame.
};

}  // namespace ambula
