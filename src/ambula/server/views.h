// What the pages are shown, as JSON.
#pragma once

#include "ambula/core/json.h"
#include "ambula/session/live_run.h"
#include "ambula/session/signal_check.h"

namespace ambula::server {

// Traces, quality and spectrum.
Json signal_view(const SignalCheck& check);
// The same, and compared with a model's calibration unless `model` is null.
Json signal_view(const SignalCheck& check, const Model* model);
Json check_view(const SignalCheck& check);

// The operator's, without the summary and the log.
Json run_view(const LiveRun& run);

// The participant's.
Json look_view(const Look& look);
Json scene_view(const LiveRun& run);

}  // namespace ambula::server
