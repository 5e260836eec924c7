// Results as JSON. Scripts rely on these names: add fields, and never rename one.
#pragma once

#include <string>
#include <vector>

#include "ambula/io/summary.h"
#include "ambula/session/replay.h"
#include "ambula/training/train.h"

namespace ambula::cli {

// A file that a subcommand wrote.
struct Written {
  std::string path;
  std::vector<std::string> warnings;
};

void print_json(const RecordingInfo& info, const RecordingSummary& summary);
void print_json(const Model& model);
void print_json(const Written& written, const RecordingInfo& info);
void print_json(const Dataset& data, const CrossValidation& result);
void print_json(const Dataset& data, const TrainSummary& summary, const std::string& model_path);
void print_json(const ReplaySummary& summary);

}  // namespace ambula::cli
