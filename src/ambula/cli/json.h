#pragma once

#include "ambula/core/json.h"

namespace ambula {
struct Dataset;
struct TrainSummary;
}  // namespace ambula

namespace ambula::cli {

// As a subcommand's whole output.
void print(const Json& json);

Json training_json(const Dataset& data, const TrainSummary& summary);

}  // namespace ambula::cli
