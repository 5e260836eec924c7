// BCI2000's .dat files, of versions 1.0 and 1.1.
#pragma once

#include "ambula/io/formats/sample_type.h"
#include "ambula/io/recording.h"

namespace ambula {

bool is_bci2000(std::string_view head);
std::unique_ptr<RecordingReader> open_bci2000(const std::string& path, const ReadOptions& options);

// Returns the calibration to microvolts that a channel's entries in the parameters SourceChGain and
// SourceChOffset give, or nothing if the gain is no number.
std::optional<Calibration> bci2000_calibration(const std::string& gain, const std::string& offset);

}  // namespace ambula
