// Writes a recording as BrainVision, GDF, EDF+ or BDF+. This converts a file:
//
//   const auto warnings =
//       ambula::write_recording("run.gdf", [] { return ambula::open_recording("run.edf"); });
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// Each call must return a new reader, never null, at the start of the same recording. A writer may
// call it twice: once to find each channel's range, and once to copy the samples.
using OpenRecording = std::function<std::unique_ptr<RecordingReader>()>;

// Writes the recording in the format of the path's extension: .vhdr, .gdf, .edf or .bdf, in any
// letter case. A .vhdr gets a .eeg and a .vmrk beside it. Existing files are replaced, but each
// only once the new one is complete.
//
// Returns warnings for the user about what the format could not hold, such as long channel names.
// docs/formats.md lists what each format loses.
//
// Throws an InputError if the extension is unknown, the format cannot hold the recording at all, or
// a file cannot be written. It also refuses to replace one of a study's records, or a .eeg or .vmrk
// that has no .vhdr. Exceptions from `open` and from its reader pass through.
std::vector<std::string> write_recording(const std::string& path, const OpenRecording& open);

}  // namespace ambula
