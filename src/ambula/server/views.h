// What the pages are shown, as JSON.
#pragma once

#include "ambula/core/json.h"
#include "ambula/session/live_run.h"
#include "ambula/session/signal_check.h"

namespace ambula::server {

// Returns the traces, quality and spectrum of a signal check, or null until a second has come.
// It also compares the signal with a model's calibration, unless `model` is null.
Json signal_view(const SignalCheck& check, const Model* model);
// Returns the same of a run's last seconds, or null if it has no EEG.
Json signal_view(const LiveRun& run);
// Returns the guided test's instruction and findings, and the source's error and warnings.
Json check_view(const SignalCheck& check);

// Returns what the operator sees of a run, except its summary and log.
Json run_view(const LiveRun& run);

Json tuning_view(const Tuning& tuning);

// These return what the participant's display shows.
Json look_view(const Look& look);
Json scene_view(const LiveRun& run);

}  // namespace ambula::server
