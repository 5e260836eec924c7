// Results for people to read.
#pragma once

#include "ambula/io/summary.h"
#include "ambula/session/live_run.h"
#include "ambula/training/train.h"

namespace ambula::cli {

void print_text(const RecordingInfo& info, const RecordingSummary& summary);
void print_text(const Model& model);
void print_text(const Dataset& data, const CrossValidation& result);
void print_text(const Dataset& data, const TrainSummary& summary);
void print_text(const LoopSummary& loop);
void print_text(const RunSummary& run);

void print_notice_if_simulated(bool simulated);

}  // namespace ambula::cli
