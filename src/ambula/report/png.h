#pragma once

#include <string>
#include <string_view>

namespace ambula::report {

// `rgba` has four bytes a pixel, row by row.
std::string png_data_uri(std::string_view rgba, size_t width);

}  // namespace ambula::report
