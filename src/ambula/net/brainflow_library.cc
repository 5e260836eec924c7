#include "ambula/net/brainflow_library.h"

#include <dlfcn.h>
#include <glob.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <vector>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"

namespace ambula::brainflow {
namespace {

constexpr const char* kFileInPackage = "/brainflow/lib/libBoardController.so";
constexpr int kLogLevelOff = 6;
// Before this release, BrainFlow's functions or the keys of a session's parameters were others.
constexpr std::array kOldestVersion{5, 2, 0};
// A BrainFlow that was built from its source says this, whatever its age.
constexpr std::array kUnnumberedVersion{0, 0, 1};

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

// The folders into which pip installs, as patterns: beside Ambula's own package, and then those of
// each Python on the PATH and of the user.
std::vector<std::string> package_folders() {
  std::error_code error;
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe", error);
  std::vector<std::string> folders = split(variable("PYTHONPATH"), ':');
  folders.push_back(program.parent_path() / "../..");
  std::vector<std::string> programs = split(variable("PATH"), ':');
  programs.push_back(variable("HOME") + "/.local/bin");
  for (const std::string& folder : programs)
    folders.push_back(folder + "/../lib/python3*/*-packages");
  // A relative folder would load code from wherever Ambula happens to be started.
  std::erase_if(folders, [](const std::string& folder) {
    return !folder.starts_with('/') || folder.starts_with("/..");
  });
  return folders;
}

std::string find_library() {
  if (std::string named = variable("AMBULA_BRAINFLOW"); !named.empty()) return named;
  for (const std::string& folder : package_folders()) {
    glob_t found{};
    const bool is_there = glob((folder + kFileInPackage).c_str(), 0, nullptr, &found) == 0;
    std::string path = is_there ? found.gl_pathv[0] : "";
    globfree(&found);
    if (is_there) return path;
  }
  return "libBoardController.so";
}

template <typename Function>
void bind(void* handle, const char* name, Function*& function) {
  function = reinterpret_cast<Function*>(dlsym(handle, name));
  if (function == nullptr) fail("this BrainFlow lacks {}. Run `pip install -U brainflow`.", name);
}

void require_recent(void* handle) {
  int (*get_version)(char* text, int* length, int capacity) = nullptr;
  bind(handle, "get_version_board_controller", get_version);
  std::array<char, 65> text{};
  int length = 0;
  get_version(text.data(), &length, text.size() - 1);
  const std::vector<int> version = each(split(text.data(), '.'), [](const std::string& part) {
    return static_cast<int>(std::clamp(parse_number(part).value_or(0), 0.0, 1e6));
  });
  if (std::ranges::lexicographical_compare(version, kOldestVersion) &&
      !std::ranges::equal(version, kUnnumberedVersion))
    fail("this BrainFlow is {}, and Ambula needs {}.{} or later. Run `pip install -U brainflow`.",
         text.data(), kOldestVersion[0], kOldestVersion[1]);
}

Library load() {
  void* handle = dlopen(find_library().c_str(), RTLD_NOW);
  if (handle == nullptr)
    fail(
        "it needs BrainFlow ({}). Run `pip install brainflow`, or set AMBULA_BRAINFLOW to the file "
        "libBoardController.so.",
        dlerror());
  require_recent(handle);
  Library loaded{};
  bind(handle, "prepare_session", loaded.prepare_session);
  bind(handle, "start_stream", loaded.start_stream);
  bind(handle, "release_session", loaded.release_session);
  bind(handle, "get_board_data_count", loaded.get_board_data_count);
  bind(handle, "get_board_data", loaded.get_board_data);
  bind(handle, "get_board_descr", loaded.get_board_descr);
  int (*set_log_level)(int) = nullptr;
  bind(handle, "set_log_level_board_controller", set_log_level);
  if (variable("AMBULA_BRAINFLOW_LOG").empty()) set_log_level(kLogLevelOff);
  return loaded;
}

}  // namespace

const Library& library() {
  static const Library loaded = load();
  return loaded;
}

// The numbers are those of BrainFlowExitCodes.
std::string explain_error(int code) {
  switch (code) {
    case 1:
    case 16:
      return "the board is in use. Close the program that has it";
    case 2:
    case 3:
      return "its port does not open. Check the path, and that you are in the group 'dialout'";
    case 4:
    case 5:
    case 6:
    case 7:
    case 18:
      return "the board does not answer. Check that it is on, and in range";
    case 13:
      return "it lacks an option, or has a wrong one. Check its port, address or file";
    case 14:
      return "this BrainFlow does not know the board. Check its number";
    default:
      return fmt::format("BrainFlow gives error {}. Set AMBULA_BRAINFLOW_LOG=1 to see why", code);
  }
}

}  // namespace ambula::brainflow
