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
  // Is called with the address, including its port, once a client can connect. It must be set.
  std::function<void(const std::string&)> on_ready;
};

// Waits for one client, and streams until it leaves, the source ends or the duration is over. The
// source sets the pace. Returns the number of samples sent. Throws InputError for a bad address.
size_t stream_out(Source& source, const StreamOptions& options);

}  // namespace ambula
