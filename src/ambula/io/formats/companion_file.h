#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ambula {

// A header's data or marker file, in the header's folder and in any letter case. People rename such
// files together without editing the header, so one with the header's own stem (and the named
// extension, or `usual_extension`) wins over the one that it names, with a warning.
std::optional<std::string> find_companion(const std::string& header_path, std::string named,
                                          const std::string& usual_extension,
                                          std::vector<std::string>& warnings);

}  // namespace ambula
