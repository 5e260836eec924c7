#pragma once

#include <span>
#include <string>

#include "ambula/core/signal.h"
#include "ambula/net/lsl_library.h"

namespace ambula::lsl {

// Publishes a stream. With a rate of 0 its samples are texts, and its type is "Markers".
class Outlet {
 public:
  Outlet(const std::string& name, std::span<const Channel> channels, double sampling_rate_hz);

  // Stamps are times of Library::local_clock.
  void push_samples(std::span<const float> samples, double newest_stamp_s);
  void push_texts(std::span<const char*> frame, double stamp_s);
  bool has_consumers() const;

 private:
  Handle outlet_;
};

}  // namespace ambula::lsl
