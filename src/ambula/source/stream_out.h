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
  // If this is set, the stream waits for a further client when the last has left, and plays a newly
  // opened source to it. Over TCP, several clients can then listen at once.
  std::function<std::unique_ptr<Source>()> reopen;
  bool loops = false;  // With `reopen`, a source that has ended begins again.
};

// Waits for a client, and streams until the source ends or the duration is over, or without
// `reopen` until that client leaves. The source sets the pace. Returns the number of samples sent.
// Throws InputError for a bad address.
size_t stream_out(Source& source, const StreamOptions& options);

}  // namespace ambula
