// Starting from a model of other people or days.
#pragma once

#include "ambula/model/dataset.h"
#include "ambula/model/model.h"

namespace ambula {

// Refuses a model that cannot be tuned, that takes other windows or classes than `data` has, or
// that was trained on any of its recordings, since every score would then flatter.
void require_transferable(const Model& from, const Dataset& data);

}  // namespace ambula
