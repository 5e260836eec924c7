#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "ambula/core/files.h"
#include "ambula/io/timeline.h"

namespace ambula {

// The times here are sample positions divided by the rate, so they leave out gaps.
struct GdfEvents {
  std::vector<Event> events;
  std::vector<Break> breaks;  // Their positions are in seconds.
  // This is false if the bytes after the samples are not an event table.
  bool is_table = false;
};

// Reads the event table at `offset`, if there is one. A damaged table gives a warning, not an
// error. `third_header` is the part of the header after the channels, which may name the codes.
GdfEvents read_gdf_events(const InputFile& file, uint64_t offset, double version,
                          double sampling_rate_hz, std::string_view third_header,
                          std::vector<std::string>& warnings);

}  // namespace ambula
