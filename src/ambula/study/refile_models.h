// The part of a correction that concerns models, and all that names them.
#pragma once

#include <map>
#include <vector>

#include "ambula/io/study_change.h"
#include "ambula/study/refile.h"

namespace ambula {

struct MovedRun {
  RunFiles from;
  RunFiles to;
};

// Moves the models of the sessions that are covered, and any that learned from `runs` alone, with
// the thresholds that were kept for them. Every model's record, and every run's log, then names the
// same runs and models as before. Call it before the runs themselves are moved.
void refile_models(StudyChange& change, const Refiling& refiling,
                   const std::vector<MovedRun>& runs);

}  // namespace ambula
