// Neuroelectrics' NIC over TCP: bare int32 samples, with nothing that describes them.
#pragma once

#include <memory>
#include <string>

#include "ambula/net/connection.h"
#include "ambula/source/source.h"

namespace ambula {

struct NicLayout {
  bool is_big_endian = true;
  bool has_marker = false;  // An int32 after the channels; 0 is none.
  bool has_time = false;    // An int64 after that.
};

inline constexpr double kNicRateHz = 500;

// Its channels have no names, and are in nanovolts.
std::unique_ptr<Source> nic_source(Connection connection, size_t n_channels,
                                   double sampling_rate_hz, const NicLayout& layout);

// The server's side. Only markers that are numbers pass, and NaN becomes the upper rail.
std::string nic_frames(const Arrival& arrival, double sampling_rate_hz, const NicLayout& layout);

}  // namespace ambula
