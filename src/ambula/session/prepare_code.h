// Readies a lab's own decoder for a live run. See docs/own-decoder.md.
#pragma once

#include "ambula/session/run_request.h"

namespace ambula {

// Starts its process, which takes seconds, and so comes before the source is opened. Throws an
// InputError if the code is not allowed, or fails.
void start_lab_code(const RunRequest& request, PreparedRun& plan);

// A lab's classifier begins to judge later than a sham would seem to, which could give an arm away.
void require_no_sham_with_lab_code(const PreparedRun& plan);

// Gives a model's code the time limit of a live decision. It comes after the run's copy of the
// model is stored, since a replay of that has no need to hurry.
void limit_lab_code(PreparedRun& plan);

}  // namespace ambula
