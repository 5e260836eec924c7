// See platform/filesystem.h. libstdc++ reads narrow text as Latin-1, so none of its functions that
// take a path is offered as it is. Add one here when it is first needed.
#pragma once

#include <concepts>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

// The names are those of the standard.
// NOLINTBEGIN(readability-identifier-naming, bugprone-derived-method-shadowing-base-method)
namespace ambula::filesystem {

using std::filesystem::copy_options;
using std::filesystem::directory_options;
using std::filesystem::file_status;
using std::filesystem::file_time_type;
using std::filesystem::filesystem_error;
using std::filesystem::perms;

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
  template <std::convertible_to<std::string_view> Text>
  friend bool operator==(const path& one, const Text& other) {
    return one.compare(path(other)) == 0;
  }
  friend path operator/(path folder, const path& part) { return folder /= part; }
};

class directory_entry : public std::filesystem::directory_entry {
 public:
  directory_entry() = default;
  directory_entry(const std::filesystem::directory_entry& entry)
      : std::filesystem::directory_entry(entry), path_(entry.path()) {}

  const filesystem::path& path() const { return path_; }
  operator const filesystem::path&() const { return path_; }

 private:
  filesystem::path path_;
};

template <typename Standard>
class Walk : public Standard {
 public:
  using value_type = directory_entry;
  using reference = const directory_entry&;

  Walk() = default;
  template <typename... Rest>
  explicit Walk(const path& folder, Rest&&... rest)
      : Standard(folder, std::forward<Rest>(rest)...) {}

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

template <typename Standard>
Walk<Standard> end(const Walk<Standard>& walk) {
  return walk.end();
}

#define AMBULA_WITH_ONE_PATH(name)                                    \
  template <typename... Rest>                                         \
  auto name(const path& given, Rest&&... rest) {                      \
    return std::filesystem::name(given, std::forward<Rest>(rest)...); \
  }
#define AMBULA_WITH_TWO_PATHS(name)                                        \
  template <typename... Rest>                                              \
  auto name(const path& one, const path& other, Rest&&... rest) {          \
    return std::filesystem::name(one, other, std::forward<Rest>(rest)...); \
  }
AMBULA_WITH_ONE_PATH(create_directories)
AMBULA_WITH_ONE_PATH(create_directory)
AMBULA_WITH_ONE_PATH(exists)
AMBULA_WITH_ONE_PATH(file_size)
AMBULA_WITH_ONE_PATH(is_directory)
AMBULA_WITH_ONE_PATH(is_empty)
AMBULA_WITH_ONE_PATH(is_regular_file)
AMBULA_WITH_ONE_PATH(is_symlink)
AMBULA_WITH_ONE_PATH(last_write_time)
AMBULA_WITH_ONE_PATH(permissions)
AMBULA_WITH_ONE_PATH(remove)
AMBULA_WITH_ONE_PATH(remove_all)
AMBULA_WITH_ONE_PATH(resize_file)
AMBULA_WITH_ONE_PATH(status)
AMBULA_WITH_ONE_PATH(symlink_status)
AMBULA_WITH_TWO_PATHS(copy)
AMBULA_WITH_TWO_PATHS(copy_file)
AMBULA_WITH_TWO_PATHS(equivalent)
AMBULA_WITH_TWO_PATHS(rename)
#undef AMBULA_WITH_ONE_PATH
#undef AMBULA_WITH_TWO_PATHS

inline bool exists(const file_status& known) { return std::filesystem::exists(known); }
inline bool is_directory(const file_status& known) { return std::filesystem::is_directory(known); }
inline bool is_regular_file(const file_status& known) {
  return std::filesystem::is_regular_file(known);
}
inline path temp_directory_path() { return std::filesystem::temp_directory_path(); }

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
