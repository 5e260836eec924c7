// Shared libraries. Once loaded, they stay.
#pragma once

#include <string>

namespace ambula::platform {

// A name without a folder is looked for where the system keeps its libraries. Returns null if it
// fails, and library_error() then says why.
void* open_library(const std::string& path);
std::string library_error();
// Returns null if the library lacks it.
void* find_symbol(void* library, const char* name);
// Returns the file from which `function` was loaded, or "".
std::string file_that_defines(const void* function);

}  // namespace ambula::platform
