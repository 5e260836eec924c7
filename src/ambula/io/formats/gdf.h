// GDF 1.x and 2.x (Schlögl 2006).
#pragma once

#include <cstdint>
#include <string_view>

#include "ambula/io/recording.h"
#include "ambula/io/writer.h"

namespace ambula {

// `head` is the start of a file. Programs should call open_recording() and write_recording(), which
// state the contract; the reader here gives the file as it is (see io/conventions.h).
bool is_gdf(std::string_view head);
std::unique_ptr<RecordingReader> open_gdf(const std::string& path, const ReadOptions& options);
std::vector<std::string> write_gdf(const std::string& path, const OpenRecording& open);

// GDF defines these two event codes, and this code for the unit.
inline constexpr uint16_t kGdfNewSegment = 0x7FFE;
inline constexpr uint16_t kGdfSparseSample = 0x7FFF;
inline constexpr uint16_t kGdfMicrovolts = 4275;

// MNE cannot open a file with a third header, where GDF keeps the texts of event codes. Ambula
// puts them after the event table: this line, then "label CODE TEXT" or "gap POSITION SECONDS".
inline constexpr std::string_view kGdfTrailer = "\nambula-events 1\n";

}  // namespace ambula
