#include "ambula/core/parallel.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <deque>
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

// Threads that outlive a call: a network's batch is a few milliseconds in five parallel steps, and
// starting threads for each would take a quarter of that.
class Helpers {
 public:
  Helpers() = default;
  Helpers(const Helpers&) = delete;
  Helpers& operator=(const Helpers&) = delete;
  ~Helpers() {
    job_ = nullptr;
    for (Helper& helper : helpers_) wake(helper);
  }

  // Runs `job` here and on `n_helpers` other threads, and waits for all. It must not throw.
  void run(size_t n_helpers, const std::function<void()>& job) {
    while (helpers_.size() < n_helpers) {
      Helper& helper = helpers_.emplace_back();
      helper.thread = std::jthread([this, &helper] { serve(helper); });
    }
    job_ = &job;
    for (size_t i = 0; i < n_helpers; ++i) wake(helpers_[i]);
    job();
    for (size_t i = 0; i < n_helpers; ++i) await(helpers_[i].is_busy, 0);
  }

 private:
  struct Helper {
    std::atomic<int> is_busy = 0;
    std::jthread thread;
  };

  static void wake(Helper& helper) {
    helper.is_busy = 1;
    helper.is_busy.notify_all();
  }

  // Spins briefly first, since waking a sleeping core takes longer than most waits.
  static void await(const std::atomic<int>& flag, int wanted) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
    while (flag != wanted) {
      if (std::chrono::steady_clock::now() > deadline) flag.wait(1 - wanted);
    }
  }

  void serve(Helper& helper) {
    for (await(helper.is_busy, 1); job_ != nullptr; await(helper.is_busy, 1)) {
      (*job_)();
      helper.is_busy = 0;
      helper.is_busy.notify_all();
    }
  }

  const std::function<void()>* job_ = nullptr;
  std::deque<Helper> helpers_;
};

}  // namespace

void set_thread_limit(size_t n_threads) { configured_limit = n_threads; }

void work_alone() { inside_parallel_for = true; }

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
  thread_local Helpers helpers;
  helpers.run(n_threads - 1, drain);
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace ambula
