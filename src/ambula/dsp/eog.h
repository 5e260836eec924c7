#pragma once

#include <array>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

enum class EyeRemoval { kNone, kHInfinity, kIca };
inline constexpr std::array<std::string_view, 3> kEyeRemovalNames{"none", "hinf", "ica"};

// Each is a channel, or one channel minus another.
using EogReferences = std::vector<std::vector<std::string>>;

// The pairs that are named above and below, or right and left; else each EOG channel; else the
// electrodes at the forehead. Empty if there is none of these.
EogReferences find_eog_references(std::span<const Channel> channels);

// Takes the references out of frames.
class EogPicker {
 public:
  // An InputError if `input` lacks one.
  EogPicker(const EogReferences& references, std::span<const Channel> input);

  size_t size() const { return picks_.size(); }
  void pick(std::span<const float> frame, std::span<double> references) const;

 private:
  std::vector<std::vector<size_t>> picks_;
};

}  // namespace ambula
