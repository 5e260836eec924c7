// Chooses the model that a run of therapy starts from.
#pragma once

#include "ambula/session/run_request.h"
#include "ambula/session/therapy_history.h"

namespace ambula {

// What the study knows before a run. Finding it can take seconds, and so comes before the source is
// opened.
struct TherapyStart {
  bool simulated = false;
  TherapyHistory own;
  std::vector<TherapyModel> others;  // They are read only if the run is to start from them.
};

TherapyStart find_therapy_start(const RunRequest& request, const Protocol& protocol,
                                bool simulated);

// Sets the plan's model, and the channels that it does without. The source must be open. Throws an
// InputError if the model does not fit it.
void prepare_therapy(const RunRequest& request, TherapyStart start, PreparedRun& plan);

}  // namespace ambula
