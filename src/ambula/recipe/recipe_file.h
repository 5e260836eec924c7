// Reads and writes recipes as TOML. docs/recipes.md describes the format. These functions keep no
// state, so any thread may call them.
#pragma once

#include <string>
#include <string_view>

#include "ambula/core/embedded_file.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

inline constexpr int kRecipeFormatVersion = 1;

// Returns the recipes that are compiled into the library, which are the files of recipes/.
std::span<const EmbeddedFile> shipped_recipes();

// Loads the shipped recipe of this name, such as "walk", or else the file at this path. Throws an
// InputError if there is neither, if the file cannot be read, or as parse_recipe() does.
Recipe load_recipe(const std::string& name_or_path);

// Returns a recipe that has passed validate() and is not yet resolved. A key that is left out takes
// its default. Throws an InputError for bad TOML, an unknown key, a value out of range or a version
// above kRecipeFormatVersion. The message names `source`, which is usually the file's path.
Recipe parse_recipe(std::string_view toml, const std::string& source);

// Returns TOML that parse_recipe() reads. Default values are written out too, so that a later
// change of a default cannot alter a stored model. What training may still choose (the window's
// length and skip, the integrator and the thresholds) is left out.
std::string to_toml(const Recipe& recipe);

}  // namespace ambula
