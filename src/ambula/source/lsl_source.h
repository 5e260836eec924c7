#pragma once

#include <memory>
#include <string>

#include "ambula/source/source.h"

namespace ambula {

// The marker stream that belongs to a signal has the signal's name with this suffix.
inline constexpr std::string_view kMarkerSuffix = "-markers";

struct LslOptions {
  // The marker stream's name. If empty, the one with kMarkerSuffix is used, if it exists.
  std::string markers;
  double max_gap_s = 0.1;  // A longer gap between time stamps means lost samples.
};

// Opens an LSL stream. Throws InputError unless exactly one stream has this name, and it holds
// numbers at a regular rate. The source never reconnects.
std::unique_ptr<Source> lsl_source(const std::string& name, const LslOptions& options);

}  // namespace ambula
