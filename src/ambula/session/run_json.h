// Results as JSON. Scripts rely on these names: add fields, and never rename one.
#pragma once

#include "ambula/session/live_run.h"
#include "ambula/training/training_json.h"

namespace ambula {

Json to_json(const LoopSummary& loop);
Json to_json(const RunSummary& summary);

}  // namespace ambula
