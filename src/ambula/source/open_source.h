#pragma once

#include <memory>
#include <string>

#include "ambula/source/lsl_source.h"
#include "ambula/source/nic.h"

namespace ambula {

struct SourceOptions {
  ReadOptions reading;
  PersonOptions person;
  LslOptions lsl;  // Its `markers` also names the topic of a ROS source's events.
  NicLayout nic;
  bool is_real_time = true;  // Only a source that is not live can do without.
};

// Not "none", "sim" or a file.
bool is_live_source(const std::string& address);

// From "none", "sim", "file:PATH", "lsl:NAME", "rda:HOST:PORT", "nic:HOST:PORT" or "ros:TOPIC".
// An InputError names it.
std::unique_ptr<Source> open_source(const std::string& address, const SourceOptions& options = {});

}  // namespace ambula
