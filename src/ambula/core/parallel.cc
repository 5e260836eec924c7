#include "ambula/core/parallel.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <thread>
#include <vector>

namespace ambula {
namespace {

std::atomic<size_t> configured_limit = 0;
thread_local bool inside_parallel_for = false;

// Unlike hardware_concurrency(), this respects taskset and a cluster's allocation.
size_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

}  // namespace

void set_thread_limit(size_t n_threads) { configured_limit = n_threads; }

size_t thread_limit() {
  if (inside_parallel_for) return 1;
  return configured_limit > 0 ? configured_limit.load() : usable_cores();
}

void parallel_for(size_t count, const std::function<void(size_t)>& work) {
  const size_t n_threads = std::min(count, thread_limit());
  if (n_threads <= 1) {
    for (size_t i = 0; i < count; ++i) work(i);
    return;
  }
  std::atomic<size_t> next = 0;
  std::vector<std::exception_ptr> errors(count);
  const auto drain = [&] {
    inside_parallel_for = true;
    for (size_t i = next++; i < count; i = next++) {
      try {
        work(i);
      } catch (...) {
        errors[i] = std::current_exception();
        next = count;
      }
    }
    inside_parallel_for = false;
  };
  {
    std::vector<std::jthread> others(n_threads - 1);
    for (std::jthread& thread : others) thread = std::jthread(drain);
    drain();
  }
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace ambula
