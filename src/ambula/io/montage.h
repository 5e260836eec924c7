#pragma once

#include <string>
#include <vector>

namespace ambula {

// Channel names from a list with commas, a preset, or a text file that has them in one row or one
// to a line. An empty text gives none.
std::vector<std::string> load_montage(const std::string& text);

}  // namespace ambula
