#pragma once

#include <cstddef>
#include <functional>

namespace ambula {

// Limits the threads of all later work in the process. 0, the default, means every core.
void set_thread_limit(size_t n_threads);
size_t thread_limit();

// From now on, the calling thread does all of its parallel work itself.
void work_alone();

// Calls work(0) ... work(count - 1) in any order, on up to thread_limit() threads. A call from
// inside another runs on its caller's thread. Rethrows the exception of the lowest index.
void parallel_for(size_t count, const std::function<void(size_t)>& work);

}  // namespace ambula
