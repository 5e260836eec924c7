// Starting from a model of other people or days.
#pragma once

#include "ambula/dataset/dataset.h"
#include "ambula/model/model.h"

namespace ambula {

// In the order of Tune.
inline constexpr std::array<std::string_view, 4> kTuneNames{"all", "last3", "none", "warm"};

// Refuses a model that cannot be tuned, that takes other windows or classes than `data` has, or
// that was trained on any of its recordings, since every score would then flatter.
void require_transferable(const Model& from, const Dataset& data, Tune tune);

// Its own, but what training chose is chosen anew.
Recipe recipe_to_tune(const Model& from, Tune tune);

// Whether its weights hold for no other length of window.
bool fixes_window(const Model& from, Tune tune);

}  // namespace ambula
