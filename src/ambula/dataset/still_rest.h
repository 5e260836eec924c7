// Sitting still for a minute is not like the seconds of rest between cues, which follow imagery and
// await more. So still rest is no trial: it counts in no accuracy, and shows what control will
// meet.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "ambula/dataset/dataset.h"

namespace ambula {

// Takes long spans of rest, and runs of nothing but rest, out of the trials. It does nothing if too
// few trials of rest would be left.
void set_still_rest_aside(Dataset& data);

// The runs, and then the still runs. Held-out predictions are in this order.
std::vector<const Run*> runs_and_still_runs(const Dataset& data);

double still_rest_s(const Dataset& data);

// The windows of still rest that may be fitted beside these trials: all but those that come in the
// stretch of another trial, or in `held_out_still_run`. Every 4 s count as a trial.
std::vector<Example> still_examples(const Dataset& data, std::span<const size_t> trials,
                                    std::optional<size_t> held_out_still_run);

}  // namespace ambula
