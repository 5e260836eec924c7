#pragma once

#include <string>
#include <string_view>

namespace ambula::report {

// Encodes an image as a PNG in a "data:" URI. `rgba` has four bytes a pixel, row by row from the
// top, and `width` is in pixels.
std::string png_data_uri(std::string_view rgba, size_t width);

}  // namespace ambula::report
