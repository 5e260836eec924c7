// Plays a source out as an amplifier would, for rehearsal.
#pragma once

#include <functional>
#include <limits>
#include <string>

#include "ambula/source/nic.h"

namespace ambula {

struct StreamOptions {
  std::string address;  // "lsl:NAME", "rda:HOST:PORT" or "nic:HOST:PORT".
  NicLayout nic;
  double duration_s = std::numeric_limits<double>::infinity();
  // Told the address, with its port, once a client can connect.
  std::function<void(const std::string&)> on_ready;
};

// Begins when one client has connected, and ends when it leaves. Gives the samples sent.
size_t stream_out(Source& source, const StreamOptions& options);

}  // namespace ambula
