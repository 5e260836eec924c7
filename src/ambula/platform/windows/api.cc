#include "ambula/platform/windows/api.h"

#include <algorithm>

namespace ambula::platform {

std::wstring to_wide(std::string_view text, UINT code_page) {
  std::wstring wide(text.size(), L'\0');
  wide.resize(
      MultiByteToWideChar(code_page, 0, text.data(), text.size(), wide.data(), wide.size()));
  return wide;
}

std::string to_narrow(std::wstring_view text) {
  std::string narrow(3 * text.size(), '\0');
  narrow.resize(WideCharToMultiByte(CP_UTF8, 0, text.data(), text.size(), narrow.data(),
                                    narrow.size(), nullptr, nullptr));
  return narrow;
}

std::wstring wide_path(std::string path) {
  std::ranges::replace(path, '/', '\\');
  return to_wide(path);
}

std::string narrow_path(std::wstring_view path) {
  std::string narrow = to_narrow(path);
  std::ranges::replace(narrow, '\\', '/');
  return narrow;
}

std::string describe_error(DWORD code) {
  std::string text = to_narrow(filled_text([&](wchar_t* buffer, DWORD capacity) {
    return FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, nullptr, code,
                          0, buffer, capacity / 2, nullptr);
  }));
  text.erase(text.find_last_not_of(". \r\n") + 1);
  return text.empty() ? "error " + std::to_string(code) : text;
}

}  // namespace ambula::platform
