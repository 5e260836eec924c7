// Gives the results of training as JSON. Scripts rely on these field names, so add fields but never
// rename one.
#pragma once

#include "ambula/core/json.h"
#include "ambula/training/train.h"

namespace ambula {

Json to_json(const SelfPacedScore& score);
Json to_json(const ExpectedControl& expected);
Json to_json(const Validation& validation);
Json to_json(const std::optional<Thresholds>& thresholds);
Json to_json(const Dataset& data, const CrossValidation& result);
Json to_json(const Dataset& data, const TrainSummary& summary);

}  // namespace ambula
