// Other processes. Windows has none of this, and there the functions throw std::system_error.
#pragma once

#include <cstdint>
#include <cstdio>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "ambula/platform/link.h"

namespace ambula::platform {

struct Child {
  int id = 0;
  std::unique_ptr<Link> channel;   // Its other end is the child's descriptor 3.
  std::unique_ptr<Link> lifeline;  // Its other end is the child's descriptor 4.
};

// Starts `command` with `variable`, which is "NAME=VALUE", added to the environment. What it prints
// goes to stderr. It has a session of its own, so that a signal to this process's group leaves it
// to end its children. It inherits no link to a device, and no lock. Throws std::system_error.
Child start_child(std::vector<std::string> command, std::string variable);
// Kills it with all of its group, and waits for its end.
void kill_child(int id);

// Calls `work` in a copy of this process, which has only the calling thread, and of its files only
// `kept`. Returns what `work` returned, or -1 if it crashed or ran out of time.
int run_in_copy(uint64_t max_cpu_s, std::FILE* kept, const std::function<int()>& work);

}  // namespace ambula::platform
