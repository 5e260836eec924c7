#pragma once

#include <memory>
#include <string>

#include "ambula/source/source.h"

namespace ambula {

// Added to a stream's name, it names the marker stream that belongs to it.
inline constexpr std::string_view kMarkerSuffix = "-markers";

struct LslOptions {
  std::string markers;     // A stream's name. Empty: the one that belongs to the signal, if any.
  double max_gap_s = 0.1;  // A longer one between time stamps means lost samples.
};

// An InputError unless exactly one stream has this name.
std::unique_ptr<Source> lsl_source(const std::string& name, const LslOptions& options);

}  // namespace ambula
