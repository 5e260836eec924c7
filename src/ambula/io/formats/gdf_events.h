#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "ambula/core/files.h"
#include "ambula/io/timeline.h"

namespace ambula {

// Times count samples and leave out gaps.
struct GdfEvents {
  std::vector<Event> events;
  std::vector<Break> breaks;  // Their positions are in seconds.
  bool is_table = false;
};

// The table at `offset`, if there is one. Whatever is wrong with it becomes a warning.
GdfEvents read_gdf_events(const InputFile& file, uint64_t offset, double version,
                          double sampling_rate_hz, std::string_view third_header,
                          std::vector<std::string>& warnings);

}  // namespace ambula
