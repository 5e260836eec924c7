// Still rest is a long period of sitting still. It differs from the few seconds of rest between
// cues, in which the person is recovering from imagery and expecting more. So it is not a trial and
// counts in no accuracy, but it trains the decoder and sets the thresholds, because it is the rest
// that self-paced control will meet.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "ambula/dataset/dataset.h"

namespace ambula {

// Takes long spans of rest, and runs of nothing but rest, out of the trials. It does nothing for a
// timed decoder, or if too few trials of rest would be left.
void set_still_rest_aside(Dataset& data);

// Returns the runs followed by the still runs. Held-out predictions are in this order.
std::vector<const Run*> runs_and_still_runs(const Dataset& data);

double still_rest_s(const Dataset& data);

// Returns the windows of still rest that may be fitted together with `trials`. It leaves out those
// that overlap the stretch of any other trial, and those of the still run with the index
// `held_out_still_run`. Each 4 s of still rest gets a trial number of its own.
std::vector<Example> still_examples(const Dataset& data, std::span<const size_t> trials,
                                    std::optional<size_t> held_out_still_run);

}  // namespace ambula
