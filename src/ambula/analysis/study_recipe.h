// Finds out which study a set of runs belongs to.
#pragma once

#include "ambula/analysis/inputs.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

// Returns the name of the protocol that the recipe's day trains on, or an empty one.
std::string calibration_protocol(const Recipe& recipe);

// Returns the recipe that most runs name, in their log or else in their protocol. A run that names
// none counts for none. One that cannot be loaded gives a warning, and no recipe.
std::optional<Recipe> find_recipe(std::span<const RunInput> runs,
                                  std::vector<std::string>& warnings);

}  // namespace ambula
