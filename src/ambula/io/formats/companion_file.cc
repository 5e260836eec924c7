#include "ambula/io/formats/companion_file.h"

#include <fmt/core.h>

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/io/foreign_formats.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

namespace fs = filesystem;

std::optional<std::string> find_in_any_case(const fs::path& wanted) {
  std::error_code error;
  if (fs::is_regular_file(wanted, error) || fs::is_symlink(wanted, error)) return wanted;
  const std::string name = lower_case(wanted.filename().string());
  for (const auto& entry :
       fs::directory_iterator(wanted.has_parent_path() ? wanted.parent_path() : ".", error)) {
    if (lower_case(entry.path().filename().string()) == name && entry.is_regular_file(error))
      return entry.path();
  }
  return {};
}

// A file that git has not fetched must not pass for a missing or a very short one.
std::optional<std::string> fetched(std::optional<std::string> path) {
  constexpr uint64_t kPointerBytes = 64;
  if (!path) return path;
  const InputFile file(*path);
  with_context(*path, [&] { refuse_pointer(file.read(0, std::min(file.size(), kPointerBytes))); });
  return path;
}

}  // namespace

std::optional<std::string> find_companion(const std::string& header_path, std::string named,
                                          const std::string& usual_extension,
                                          std::vector<std::string>& warnings) {
  const fs::path header(header_path);
  std::ranges::replace(named, '\\', '/');
  named = fs::path(named).filename();
  if (named.starts_with("$b")) named.replace(0, 2, header.stem());
  auto by_name = named.empty() ? std::nullopt : find_in_any_case(header.parent_path() / named);
  auto by_stem = find_in_any_case(fs::path(header).replace_extension(fs::path(named).extension()));
  if (!by_stem) by_stem = find_in_any_case(fs::path(header).replace_extension(usual_extension));

  std::error_code error;
  if (!by_stem || (by_name && fs::equivalent(*by_name, *by_stem, error))) return fetched(by_name);
  // If both files exist, the named one belongs to the recording that this one was copied from.
  if (!named.empty()) {
    warnings.push_back(
        fmt::format("The header names {}, but seems to have been renamed. {} is read in its place.",
                    named, fs::path(*by_stem).filename().string()));
  }
  return fetched(by_stem);
}

}  // namespace ambula
