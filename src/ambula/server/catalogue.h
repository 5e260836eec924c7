// What there is to choose from, and what a participant has done, as JSON.
#pragma once

#include <string>

#include "ambula/analysis/questionnaires.h"
#include "ambula/core/json.h"

namespace ambula::server {

// Recipes with a day, shipped or in the study's code/recipes; their protocols; decoders; sources;
// devices; questionnaires; participants.
Json catalogue_of(const std::string& study);

// Runs, models and questionnaires, oldest first. Paths count from the study.
Json history_of(const std::string& study, const std::string& subject);

Json to_json(const ScoredAnswers& scored);

}  // namespace ambula::server
