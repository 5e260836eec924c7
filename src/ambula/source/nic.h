// Neuroelectrics' NIC over TCP: bare int32 samples, with nothing that describes them.
#pragma once

#include <memory>
#include <string>

#include "ambula/net/connection.h"
#include "ambula/source/source.h"

namespace ambula {

struct NicLayout {
  bool is_big_endian = true;
  bool has_marker = false;  // An int32 marker follows the channels. 0 means no marker.
  bool has_time = false;    // An int64 time stamp ends each frame.
};

inline constexpr double kNicRateHz = 500;

// The source's channels have no names, and its samples are in nanovolts.
std::unique_ptr<Source> nic_source(Connection connection, size_t n_channels,
                                   double sampling_rate_hz, const NicLayout& layout);

// Encodes a block of microvolts as NIC would send it. Only markers that are numbers are kept, and
// NaN becomes the largest int32.
std::string nic_frames(const Arrival& arrival, double sampling_rate_hz, const NicLayout& layout);

}  // namespace ambula
