// Results as JSON. Scripts rely on these names: add fields, and never rename one.
#pragma once

#include "ambula/core/json.h"
#include "ambula/session/live_run.h"

namespace ambula {

Json to_json(const SelfPacedScore& score);
Json to_json(const LoopSummary& loop);
Json to_json(const RunSummary& summary);

}  // namespace ambula
