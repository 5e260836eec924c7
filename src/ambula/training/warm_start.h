// A warm start updates an earlier day's model from a minute of rest and a few cued trials. See
// docs/auto.md.
#pragma once

#include "ambula/training/train.h"

namespace ambula {

// train() calls this when `options.from` is set and the tuning is Tune::kWarm. The earlier weights
// never saw these trials, so their predictions give the scores, the test of chance and the basis of
// the thresholds. In the returned model, only the weights are set.
TrainSummary warm_start(const Dataset& data, const TrainOptions& options);

}  // namespace ambula
