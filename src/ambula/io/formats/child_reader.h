// Runs a library that a damaged file can crash or hang in a process of its own.
#pragma once

#include <cstdint>
#include <cstdio>
#include <functional>
#include <string>

#include "ambula/core/files.h"

namespace ambula {

struct ChildReading {
  std::string summary;  // What `read` returned. It is empty if the child died or ran out of time.
  InputFile bulk;       // It begins with what `read` wrote.
};

// The child has only the calling thread, so `read` must take no lock that another may hold.
ChildReading read_in_child(uint64_t max_cpu_s, const std::function<std::string(std::FILE*)>& read);

}  // namespace ambula
