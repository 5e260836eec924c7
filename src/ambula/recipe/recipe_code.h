// A recipe may name a lab's own Python file as its decoder. Naming it allows nothing.
#pragma once

#include "ambula/recipe/recipe.h"

namespace ambula {

// Whether the decoder of either stage is in Python.
bool names_code(const Recipe& recipe);

// Allows the files that the recipe names, whether or not it has been pinned.
void allow_code_of(const Recipe& recipe);
// Throws an InputError unless they are allowed. It opens no file.
void require_code_allowed(const Recipe& recipe);

// Counts each such file's path from `folder`, and forgets any hash, since the file may have
// changed.
void find_code_in(const std::string& folder, Recipe& recipe);

// Reads each such file, and puts its hash in place of its folder, which could name a person. Only
// a pinned recipe can be fitted. It runs nothing.
void pin_code(Recipe& recipe);

// Returns the recipe with `auto` in place of any code, for work that must never run it.
Recipe without_code(Recipe recipe);

}  // namespace ambula
