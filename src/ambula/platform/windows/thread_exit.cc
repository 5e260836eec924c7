// Runs the destructors of thread_local objects. MinGW's own way calls them after their memory has
// been freed (GCC bug 83562), and under the loader's lock, where joining a thread never returns.
// The destructor of a pthread key has neither fault, if that key is older than the one that frees
// the memory. Those of the main thread never run.
#include <pthread.h>

#include <utility>
#include <vector>

namespace {

using Destructors = std::vector<std::pair<void (*)(void*), void*>>;

pthread_key_t key;

void destroy_all(void* list) {
  auto* const destructors = static_cast<Destructors*>(list);
  for (auto last = destructors->rbegin(); last != destructors->rend(); ++last)
    last->first(last->second);
  delete destructors;
}

[[gnu::constructor(101)]] void make_key() { pthread_key_create(&key, destroy_all); }

}  // namespace

// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's --wrap chose this name.
extern "C" int __wrap___cxa_thread_atexit(void (*destructor)(void*), void* object, void* /*dll*/) {
  if (pthread_getspecific(key) == nullptr) pthread_setspecific(key, new Destructors);
  static_cast<Destructors*>(pthread_getspecific(key))->emplace_back(destructor, object);
  return 0;
}
