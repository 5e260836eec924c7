// Corrects the test of chance for a decoder that was one of several tried on the same recordings.
// See docs/models.md.
#pragma once

#include "ambula/training/train.h"

namespace ambula {

// Multiplies the p-values by the number of tries (Bonferroni's correction), which is valid
// whichever try is kept. Call it only once for a result.
void account_for_tries(size_t n_tried, CrossValidation& result);

// Calls train(), and corrects the p-values in both the summary and the model.
TrainSummary train_as_one_of(size_t n_tried, const Dataset& data, const TrainOptions& options = {});

// Cross-validates `data` with the same correction, and raises the p-values of `summary` to the
// result where that is higher. The model is then above chance only if the decoder of `data` is too.
void require_above_chance_too(const Dataset& data, const TrainOptions& options,
                              TrainSummary& summary);

}  // namespace ambula
