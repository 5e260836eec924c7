#include "ambula/platform/library.h"

#include "ambula/platform/filesystem.h"
#include "ambula/platform/windows/api.h"

namespace ambula::platform {
namespace {

thread_local std::string last_error;

}  // namespace

// The working folder is never searched, and a library finds those beside it.
void* open_library(const std::string& path) {
  const bool has_folder = filesystem::path(path).has_parent_path();
  void* library = LoadLibraryExW(
      wide_path(has_folder ? filesystem::absolute(path).string() : path).c_str(), nullptr,
      LOAD_LIBRARY_SEARCH_DEFAULT_DIRS | (has_folder ? LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR : 0));
  if (library != nullptr) return library;
  const DWORD code = GetLastError();
  std::error_code ignored;
  last_error = path + ": " + describe_error(code);
  if (code == ERROR_MOD_NOT_FOUND && filesystem::exists(path, ignored))
    last_error = path + " needs another library, probably Microsoft's Visual C++ Redistributable";
  return nullptr;
}

std::string library_error() { return last_error; }

void* find_symbol(void* library, const char* name) {
  return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(library), name));
}

std::string file_that_defines(const void* function) {
  HMODULE library = nullptr;
  if (GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                         static_cast<const wchar_t*>(function), &library) == 0)
    return "";
  return narrow_path(filled_text([&](wchar_t* buffer, DWORD capacity) {
    return GetModuleFileNameW(library, buffer, capacity);
  }));
}

}  // namespace ambula::platform
