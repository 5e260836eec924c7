// The XML that describes a Lab Streaming Layer stream.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/signal.h"
#include "ambula/io/formats/sample_type.h"

namespace ambula {

struct LslDescription {
  std::string name;
  std::string type;
  double nominal_rate_hz = 0;             // 0 if irregular.
  std::optional<SampleType> sample_type;  // None for strings.
  std::vector<Channel> channels;
  std::vector<std::string> channel_types;  // As declared; empty where none is.
};

// An InputError if it lacks what is needed to read the samples.
LslDescription parse_lsl_description(std::string_view xml);

}  // namespace ambula
