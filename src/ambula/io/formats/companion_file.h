#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ambula {

// Returns the path of a header's data or marker file, or nothing if there is none. It looks in the
// header's folder and ignores letter case. `named` is the name that the header gives.
//
// People rename such files together without editing the header. So a file with the header's own
// stem (and the named extension, or `usual_extension`) is preferred to `named`, with a warning.
std::optional<std::string> find_companion(const std::string& header_path, std::string named,
                                          const std::string& usual_extension,
                                          std::vector<std::string>& warnings);

}  // namespace ambula
