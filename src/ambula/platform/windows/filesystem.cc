#include "ambula/platform/windows/filesystem.h"

#include <algorithm>

#include "ambula/platform/windows/api.h"

namespace ambula::filesystem {
namespace {

std::wstring with_slashes(std::wstring text) {
  std::ranges::replace(text, L'\\', L'/');
  return text;
}

}  // namespace

path::path(const Standard& standard) : Standard(with_slashes(standard.native())) {}

path::path(std::string_view text) : Standard(with_slashes(platform::to_wide(text))) {}

std::string path::string() const { return platform::to_narrow(native()); }

path path::lexically_normal() const {
  if (!native().starts_with(L"//")) return Standard::lexically_normal();
  return Standard(L"/" + Standard(native().substr(1)).lexically_normal().native());
}

path absolute(const path& given) {
  return platform::narrow_path(platform::filled_text([&](wchar_t* buffer, DWORD capacity) {
    return GetFullPathNameW(given.empty() ? L"." : given.c_str(), capacity, buffer, nullptr);
  }));
}

path absolute(const path& given, std::error_code& error) {
  error.clear();
  return absolute(given);
}

path weakly_canonical(const path& given) {
  const path full = absolute(given);
  return full.has_filename() ? full : full.parent_path();
}

path weakly_canonical(const path& given, std::error_code& error) {
  error.clear();
  return weakly_canonical(given);
}

path canonical(const path& given, std::error_code& error) {
  if (filesystem::exists(given, error)) return weakly_canonical(given);
  error = std::make_error_code(std::errc::no_such_file_or_directory);
  return {};
}

path canonical(const path& given) {
  std::error_code error;
  path found = canonical(given, error);
  if (error) throw filesystem_error("cannot make canonical path", given, error);
  return found;
}

}  // namespace ambula::filesystem
