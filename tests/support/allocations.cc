// Counts at malloc and not at operator new, since Eigen calls malloc directly.
#include <atomic>
#include <cstddef>

#include "support/support.h"

namespace {
#ifdef _WIN32
// MinGW's thread_local itself calls malloc, so this counts for all threads.
std::atomic<size_t> n_allocations = 0;
#else
thread_local size_t n_allocations = 0;
#endif
}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier): the C library and the sanitizers chose these names.
extern "C" {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
void __sanitizer_malloc_hook(const volatile void* /*memory*/, size_t /*size*/) { ++n_allocations; }
#elif defined(_WIN32)
void* __real_malloc(size_t size);
void* __wrap_malloc(size_t size) {
  ++n_allocations;
  return __real_malloc(size);
}
#else
void* __libc_malloc(size_t size);
void* malloc(size_t size) noexcept {
  ++n_allocations;
  return __libc_malloc(size);
}
#endif
}
// NOLINTEND(bugprone-reserved-identifier)

namespace ambula::test {

size_t count_allocations(const std::function<void()>& work) {
  const size_t before = n_allocations;
  work();
  return n_allocations - before;
}

}  // namespace ambula::test
