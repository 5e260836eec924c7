// Supports training that starts from a model of other people or of another day.
#pragma once

#include "ambula/dataset/dataset.h"
#include "ambula/model/model.h"

namespace ambula {

// These are in the order of Tune.
inline constexpr std::array<std::string_view, 4> kTuneNames{"all", "last3", "none", "warm"};

// Throws an InputError if the model cannot be tuned, or if its decoder, signal, windows or classes
// do not fit `data`. It also throws if the model was trained on any recording of `data`, since
// every score would then be optimistic.
void require_transferable(const Model& from, const Dataset& data, Tune tune);

// Returns the model's recipe with the parts that training chose left open, to be chosen anew. The
// window stays if fixes_window() says so.
Recipe recipe_to_tune(const Model& from, Tune tune);

// Returns whether the model's weights, tuned in this way, suit only their present window length.
bool fixes_window(const Model& from, Tune tune);

}  // namespace ambula
