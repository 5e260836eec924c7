// Results as JSON. Scripts rely on these names: add fields, and never rename one.
#pragma once

#include "ambula/session/live_run.h"
#include "ambula/training/training_json.h"

namespace ambula {

Json to_json(const Scores& scores);
Json to_json(const TrialCounts& counts);
Json to_json(const Dose& dose);
Json to_json(const LoopSummary& loop);
Json to_json(const RunSummary& summary);

// These two read back a summary's `dose` and `control`, and throw a Json::exception if it is
// damaged. The second returns nothing if no span was scored. `dose` fills in what release 0.1 did
// not store.
Dose dose_from_json(const Json& json);
std::optional<SelfPacedScore> control_from_json(const Json& json, const Dose& dose);

}  // namespace ambula
