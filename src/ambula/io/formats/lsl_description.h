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
  double nominal_rate_hz = 0;             // This is 0 for an irregular stream.
  std::optional<SampleType> sample_type;  // This is unset for a stream of strings.
  std::vector<Channel> channels;
  // Each channel has its declared type here, or "" if it has none.
  std::vector<std::string> channel_types;
  // Each channel's factor from its values to its unit. It is 1 unless a `scaling_factor` is given.
  std::vector<double> scales;
  std::string source_id;
  std::string hostname;
};

// Throws an InputError if the XML lacks a valid channel count, rate or sample format.
LslDescription parse_lsl_description(std::string_view xml);

}  // namespace ambula
