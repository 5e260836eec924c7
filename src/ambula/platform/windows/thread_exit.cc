// Runs the destructors of thread_local objects as soon as a thread's function returns. MinGW would
// call them after their memory has been freed (GCC bug 83562), and under a lock with which joining
// a thread never returns. Those of the main thread never run.
#include <pthread.h>

#include <memory>
#include <utility>
#include <vector>

namespace {

using Destructors = std::vector<std::pair<void (*)(void*), void*>>;

thread_local Destructors* own_destructors = nullptr;

struct ThreadStart {
  void* (*function)(void*);
  void* argument;
};

void* run_and_destroy(void* given) {
  const std::unique_ptr<ThreadStart> start(static_cast<ThreadStart*>(given));
  Destructors destructors;
  own_destructors = &destructors;
  void* const result = start->function(start->argument);
  own_destructors = nullptr;
  for (auto last = destructors.rbegin(); last != destructors.rend(); ++last)
    last->first(last->second);
  return result;
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap chose these names.
extern "C" {

decltype(pthread_create) __real_pthread_create;

int __wrap_pthread_create(pthread_t* thread, const pthread_attr_t* attributes,
                          void* (*function)(void*), void* argument) {
  auto* const start = new ThreadStart{function, argument};
  const int error = __real_pthread_create(thread, attributes, run_and_destroy, start);
  if (error != 0) delete start;
  return error;
}

int __wrap___cxa_thread_atexit(void (*destructor)(void*), void* object, void* /*library*/) {
  if (own_destructors != nullptr) own_destructors->emplace_back(destructor, object);
  return 0;
}
}
// NOLINTEND(bugprone-reserved-identifier)
