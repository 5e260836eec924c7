// What all callers of Windows' own functions need.
#pragma once

#include <winsock2.h>
// Winsock must come first.
#include <windows.h>

#include <memory>
#include <string>
#include <string_view>

namespace ambula::platform {

// What is not valid becomes U+FFFD in both directions.
std::wstring to_wide(std::string_view text, UINT code_page = CP_UTF8);
std::string to_narrow(std::wstring_view text);
// Returns the path with backslashes, which some of the functions insist on.
std::wstring wide_path(std::string path);
std::string narrow_path(std::wstring_view path);

// Returns Windows' words for an error, without a full stop.
std::string describe_error(DWORD code);

struct HandleCloser {
  void operator()(HANDLE handle) const { CloseHandle(handle); }
};
using OwnHandle = std::unique_ptr<void, HandleCloser>;

// The result is null if `handle` is the value by which CreateFile fails.
inline OwnHandle own(HANDLE handle) {
  return OwnHandle(handle == INVALID_HANDLE_VALUE ? nullptr : handle);
}

// Returns the text that `fill(buffer, capacity)` writes, or "". It must return the text's length.
template <typename Fill>
std::wstring filled_text(const Fill& fill) {
  constexpr DWORD kLongestPath = 32768;
  std::wstring text(kLongestPath, L'\0');
  const DWORD length = fill(text.data(), kLongestPath);
  text.resize(length < kLongestPath ? length : 0);
  return text;
}

}  // namespace ambula::platform
