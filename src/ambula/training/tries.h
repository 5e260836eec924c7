// The test of chance, for a decoder that was one of several tried on the same recordings.
// See docs/models.md.
#pragma once

#include "ambula/training/train.h"

namespace ambula {

// Multiplies the p-values by the number of tries (Bonferroni), which holds whichever of them is
// kept. Call it once for a result.
void account_for_tries(size_t n_tried, CrossValidation& result);

// As train(), with that p-value in the model too.
TrainSummary train_as_one_of(size_t n_tried, const Dataset& data, const TrainOptions& options = {});

// Makes the model above chance only if the decoder of `data` is too, as one of the same tries.
void require_above_chance_too(const Dataset& data, const TrainOptions& options,
                              TrainSummary& summary);

}  // namespace ambula
