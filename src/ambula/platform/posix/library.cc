#include "ambula/platform/library.h"

#include <dlfcn.h>

namespace ambula::platform {

void* open_library(const std::string& path) { return dlopen(path.c_str(), RTLD_NOW); }

std::string library_error() {
  const char* error = dlerror();
  return error == nullptr ? "" : error;
}

void* find_symbol(void* library, const char* name) { return dlsym(library, name); }

std::string file_that_defines(const void* function) {
  Dl_info found{};
  return dladdr(function, &found) != 0 ? found.dli_fname : "";
}

}  // namespace ambula::platform
