// See platform/filesystem.h. Whatever is not declared here is the standard library's.
#pragma once

#include <concepts>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

// The names are those of the standard.
// NOLINTBEGIN(readability-identifier-naming, bugprone-derived-method-shadowing-base-method)
namespace ambula::filesystem {

using namespace std::filesystem;

class path : public std::filesystem::path {
 public:
  using Standard = std::filesystem::path;

  path() = default;
  path(const Standard& standard);
  path(const std::filesystem::directory_entry& entry) : path(entry.path()) {}
  path(std::string_view text);
  path(const std::string& text) : path(std::string_view(text)) {}
  path(const char* text) : path(std::string_view(text)) {}

  std::string string() const;
  operator std::string() const { return string(); }

  path parent_path() const { return Standard::parent_path(); }
  path filename() const { return Standard::filename(); }
  path stem() const { return Standard::stem(); }
  path extension() const { return Standard::extension(); }
  path lexically_normal() const;
  path lexically_relative(const path& base) const { return Standard::lexically_relative(base); }
  path lexically_proximate(const path& base) const { return Standard::lexically_proximate(base); }

  path& replace_extension(const path& ending = {}) {
    return *this = Standard::replace_extension(ending);
  }
  path& replace_filename(const path& name) { return *this = Standard::replace_filename(name); }
  path& operator/=(const path& part) { return *this = Standard::operator/=(part); }
  friend path operator/(path folder, const path& part) { return folder /= part; }
};

class directory_entry : public std::filesystem::directory_entry {
 public:
  directory_entry() = default;
  directory_entry(const std::filesystem::directory_entry& entry)
      : std::filesystem::directory_entry(entry), path_(entry.path()) {}

  const filesystem::path& path() const { return path_; }

 private:
  filesystem::path path_;
};

template <typename Standard>
class Walk : public Standard {
 public:
  using Standard::Standard;
  using value_type = directory_entry;
  using reference = const directory_entry&;

  const directory_entry& operator*() const { return entry_ = Standard::operator*(); }
  const directory_entry* operator->() const { return &**this; }
  Walk& operator++() { return static_cast<Walk&>(Standard::operator++()); }
  void operator++(int) { ++*this; }
  Walk begin() const { return *this; }
  Walk end() const { return {}; }

 private:
  mutable directory_entry entry_;
};

using directory_iterator = Walk<std::filesystem::directory_iterator>;
using recursive_directory_iterator = Walk<std::filesystem::recursive_directory_iterator>;

// libstdc++ would take a network share, //server/folder, for a folder of the present drive. None of
// these follows links.
path absolute(const path& given);
path absolute(const path& given, std::error_code& error);
path weakly_canonical(const path& given);
path weakly_canonical(const path& given, std::error_code& error);
path canonical(const path& given);
path canonical(const path& given, std::error_code& error);

inline path read_symlink(const path& link, std::error_code& error) {
  return std::filesystem::read_symlink(link, error);
}

}  // namespace ambula::filesystem

template <typename Standard>
inline constexpr bool std::ranges::enable_borrowed_range<ambula::filesystem::Walk<Standard>> = true;
// NOLINTEND(readability-identifier-naming, bugprone-derived-method-shadowing-base-method)
