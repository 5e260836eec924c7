// A minute of rest and a few cued trials re-anchor an earlier day's model. See docs/auto.md.
#pragma once

#include "ambula/training/train.h"

namespace ambula {

// For train(), with `options.from` and Tune::kWarm. The earlier weights never saw these trials, so
// they give the scores, the test of chance and the predictions for the thresholds. Of the model it
// gives only the weights.
TrainSummary warm_start(const Dataset& data, const TrainOptions& options);

}  // namespace ambula
