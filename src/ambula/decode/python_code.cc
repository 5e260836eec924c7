#include "ambula/decode/python_code.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/setting.h"
#include "ambula/core/sha256.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

namespace fs = filesystem;

struct Permissions {
  std::mutex mutex;
  bool allows_all = false;
  std::string folder;
  std::set<std::string> keys;
  std::map<std::string, CodeFile> files;  // The key is the hash.
};

Permissions& permissions() {
  static Permissions all;
  return all;
}

fs::path path_in(std::string_view name) { return name.substr(kPythonPrefix.size()); }

}  // namespace

bool is_python_decoder(std::string_view name) { return name.starts_with(kPythonPrefix); }

std::string decoder_name(std::string_view text) {
  const std::string lower = lower_case(text);
  return is_python_decoder(lower) ? std::string(kPythonPrefix) + path_in(text).string() : lower;
}

std::string decoder_in(const std::string& folder, const std::string& name) {
  if (!is_python_decoder(name)) return name;
  return std::string(kPythonPrefix) + (folder / path_in(name)).string();
}

void allow_all_code(const std::string& folder) {
  Permissions& all = permissions();
  const std::scoped_lock lock(all.mutex);
  all.allows_all = true;
  all.folder = folder;
}

void allow_code(const std::string& key) {
  Permissions& all = permissions();
  const std::scoped_lock lock(all.mutex);
  all.keys.insert(key);
}

void refuse_code(const std::string& what) {
  fail("{} is Python code, which could do anything that you can. If you trust it, use {}.", what,
       setting("allow_code"));
}

void require_code_allowed(const std::string& key, const std::string& what) {
  Permissions& all = permissions();
  const std::scoped_lock lock(all.mutex);
  if (!all.allows_all && !all.keys.contains(key)) refuse_code(what);
}

std::vector<std::string> offered_python_decoders() {
  Permissions& all = permissions();
  const std::scoped_lock lock(all.mutex);
  std::vector<std::string> names;
  std::error_code error;
  for (const fs::path& path : fs::directory_iterator(all.folder, error)) {
    if (path.extension() == ".py")
      names.push_back(std::string(kPythonPrefix) + path.filename().string());
  }
  std::ranges::sort(names);
  return names;
}

CodeFile read_code(const std::string& name) {
  Permissions& all = permissions();
  const std::scoped_lock lock(all.mutex);
  const fs::path path = all.folder.empty() ? path_in(name) : all.folder / path_in(name).filename();
  if (path.extension() != ".py")
    fail("'{}' names no Python file. Write {}FILE.py.", name, kPythonPrefix);
  CodeFile file{fs::absolute(path), read_file(path)};
  file.sha256 = sha256_of(file.text);
  if (all.keys.contains(name)) all.keys.insert(file.sha256);
  all.files[file.sha256] = file;
  return file;
}

CodeFile kept_code(const std::string& sha256) {
  Permissions& all = permissions();
  const std::scoped_lock lock(all.mutex);
  if (!all.files.contains(sha256))
    fail("A decoder in Python cannot be fitted here. Use `evaluate`, `train` or `benchmark`.");
  return all.files[sha256];
}

std::string sha256_of(std::string_view text) {
  Sha256 hash;
  hash.add(std::as_bytes(std::span(text)));
  return hash.finish();
}

}  // namespace ambula
