// Results as JSON. Scripts rely on these names: add fields, and never rename one.
#pragma once

#include "ambula/model/training_json.h"
#include "ambula/session/live_run.h"

namespace ambula {

Json to_json(const LoopSummary& loop);
Json to_json(const RunSummary& summary);

}  // namespace ambula
