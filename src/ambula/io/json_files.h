// Reads files of JSON, and of one JSON object on each line.
#pragma once

#include <string>
#include <vector>

#include "ambula/core/json.h"

namespace ambula {

// Returns the object in a file of JSON, or null if the file is missing or damaged.
Json read_json_or_null(const std::string& path);

// Returns one value for each line, or none if there is no file. A damaged line gives null.
std::vector<Json> read_json_lines(const std::string& path);

}  // namespace ambula
