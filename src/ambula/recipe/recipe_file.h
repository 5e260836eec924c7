// Recipes as TOML.
#pragma once

#include <string>
#include <string_view>

#include "ambula/core/embedded_file.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

inline constexpr int kRecipeFormatVersion = 1;

// The files of recipes/.
std::span<const EmbeddedFile> shipped_recipes();

// A shipped recipe by name, or else a file.
Recipe load_recipe(const std::string& name_or_path);

// A valid recipe, or an InputError that names `source`.
Recipe parse_recipe(std::string_view toml, const std::string& source);

// With every value written out, so that a later change of a default cannot alter a stored model.
std::string to_toml(const Recipe& recipe);

}  // namespace ambula
