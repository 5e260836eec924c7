#pragma once

#include <span>
#include <string>

namespace ambula::report {

// Returns one SVG file that has a figure's panels in rows, as the page shows them. Each panel is
// the result of Canvas::svg().
std::string figure_file(std::span<const std::string> panels);

}  // namespace ambula::report
