// What there is to choose from, and what a participant has done, as JSON.
#pragma once

#include <string>

#include "ambula/analysis/questionnaires.h"
#include "ambula/core/json.h"

namespace ambula::server {

// Returns the answer to /api/catalogue; see docs/http.md. Its `studies` are the recipes that have a
// `day`, whether shipped or in the study's code/recipes. One that fails to load is listed under
// `problems`.
Json catalogue_of(const std::string& study);

// Returns one of the `protocols` of a study there. Its duration is that with `settings`.
Json protocol_json(const std::string& study, const std::string& name,
                   std::span<const std::string> settings = {});

// Returns a participant's runs, models and questionnaires, oldest first. Paths are relative to the
// study's folder.
Json history_of(const std::string& study, const std::string& subject);

Json to_json(const ScoredAnswers& scored);

}  // namespace ambula::server
